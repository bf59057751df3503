import { posix } from 'node:path';
import { Injectable, Logger } from '@nestjs/common';
import { findSources, type FolderFile, type Property, type PropertySource, Settings, TextCipher } from '#libs/config';
import { CodedError, type Live } from '#libs/core';
import { Backend, type Coordinates, type Located } from '../backends/backend.js';
import { serverSettings } from '../server-settings.js';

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
    private readonly backend: Backend,
    settings: Settings,
  ) {
    this.cipher = settings.derive((view) => TextCipher.from(view));
    this.serving = settings.watch(serverSettings);
  }

  async find(coordinates: Coordinates): Promise<Environment> {
    const { overrides, encrypt, acceptEmpty } = this.serving.current;
    const { folders, ...revision } = await this.backend.locate(coordinates);
    const files = await findSources(folders, coordinates.applications, coordinates.profiles);
    const sources = encrypt.enabled ? files.map((source) => this.decrypt(source)) : files;
    const forced = new Map(Object.entries(overrides).map(([key, value]) => [key, { value }]));
    if (forced.size > 0) sources.unshift({ name: 'overrides', properties: forced });
    if (sources.length > 0 || acceptEmpty) return { sources, ...revision };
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
    for (const folder of (await this.backend.locate(coordinates)).folders) {
      for (const candidate of [...variants, file]) {
        const found = await folder.read(candidate, MAX_PLAIN_FILE_BYTES);
        if (found) return found;
      }
    }
    throw new CodedError('NOT_FOUND', `There is no file ${file}`);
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
