import { posix } from 'node:path';
import { Injectable, Logger } from '@nestjs/common';
import { findSources, type FolderFile, type Property, type PropertySource, Settings, TextCipher } from '#libs/config';
import { CodedError, type Live } from '#libs/core';
import type { Coordinates, Located } from '../backends/backend.js';
import { Backends } from '../backends/backends.js';
import { serverSettings } from '../server-settings.js';
import { decryptFile } from './decrypt-file.js';

const MAX_PLAIN_FILE_BYTES = 16 * 1024 * 1024;

export interface Environment extends Omit<Located, 'folders'> {
  /** Highest first. */
  readonly sources: readonly PropertySource[];
}

/** Puts together what one app is served: its files, decrypted, below the server's overrides. */
@Injectable()
export class Environments {
  readonly cipher: Live<TextCipher | undefined>;
  private readonly serving;
  private readonly log = new Logger('config-server');

  constructor(
    private readonly backends: Backends,
    settings: Settings,
  ) {
    this.cipher = settings.derive((view) => TextCipher.from(view));
    this.serving = settings.watch(serverSettings);
  }

  async find(coordinates: Coordinates): Promise<Environment> {
    const { overrides, encrypt, acceptEmpty } = this.serving.current;
    const located = await this.backends.locate(coordinates);
    const { applications, profiles } = coordinates;
    const files = (
      await Promise.all(located.map(({ folders }) => findSources(folders, applications, profiles)))
    ).flat();
    // Several backends have no one version.
    const { version, state } = (located.length === 1 && located[0]) || {};
    const sources = encrypt.enabled ? files.map((source) => this.decrypt(source)) : files;
    const forced = new Map(Object.entries(overrides).map(([key, value]) => [key, { value }]));
    if (forced.size > 0) sources.unshift({ name: 'overrides', properties: forced });
    if (sources.length > 0 || acceptEmpty) return { sources, version, state };
    throw new CodedError('NOT_FOUND', `There are no settings for ${coordinates.applications.join()}`);
  }

  /**
   * A plain file. Unlike with settings, the earlier folder wins, as in Spring. In each folder, a profile's variant
   * (`nginx-dev.conf`) comes before the file itself.
   */
  async findFile(coordinates: Coordinates, file: string): Promise<FolderFile> {
    const extension = posix.extname(file);
    const stem = file.slice(0, file.length - extension.length);
    const variants = coordinates.profiles
      .filter((profile) => profile !== 'default')
      .map((profile) => `${stem}-${profile}${extension}`);
    for (const folder of (await this.backends.locate(coordinates)).flatMap(({ folders }) => folders)) {
      for (const candidate of [...variants, file]) {
        const found = await folder.read(candidate, MAX_PLAIN_FILE_BYTES);
        if (found) return found;
      }
    }
    throw new CodedError('NOT_FOUND', `There is no file ${file}`);
  }

  /** The text of a file that is served whole, with its `{cipher}` values decrypted if the settings ask for that. */
  decryptText(file: string, text: string): string {
    const cipher = this.fileCipher;
    return cipher ? decryptFile(file, text, cipher) : text;
  }

  /** Undefined when there is nothing to decrypt. Such a file may be no text at all, and goes out byte for byte. */
  decryptBytes(file: string, bytes: Buffer): string | undefined {
    if (!this.fileCipher) return undefined;
    const written = bytes.toString();
    const text = this.decryptText(file, written);
    return text === written ? undefined : text;
  }

  private get fileCipher(): TextCipher | undefined {
    const { enabled, plainTextEncrypt } = this.serving.current.encrypt;
    return enabled && plainTextEncrypt ? this.cipher.current : undefined;
  }

  /** Without a key the values go out as they are, for a client that has one. */
  private decrypt(source: PropertySource): PropertySource {
    const cipher = this.cipher.current;
    if (!cipher) return source;
    const entries = Array.from(source.properties, ([key, property]): [string, Property] => {
      if (!TextCipher.isEncrypted(property.value)) return [key, property];
      const value = cipher.decrypt(property.value);
      if (value !== undefined) return [key, { ...property, value }];
      this.log.warn(`${source.name}: encrypt.key does not decrypt ${key}, so it is served as invalid.${key}`);
      return [`invalid.${key}`, { value: '<n/a>' }];
    });
    return { name: source.name, properties: new Map(entries) };
  }
}
