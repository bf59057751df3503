import { readFile, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '#libs/core';
import { SettingsError } from '../property-source.js';

export interface FolderFile {
  readonly bytes: Buffer;
  readonly modifiedMs: number;
}

/** A place that holds config files: a folder on disk, or one in a git commit. */
export interface ConfigFolder {
  /** What the file is called in source names and messages. */
  nameOf(file: string): string;
  /** Undefined when there is no such file in the folder. A file above `maxBytes` is refused unread. */
  read(file: string, maxBytes: number): Promise<FolderFile | undefined>;
}

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'ERR_INVALID_ARG_VALUE'];

export function fileTooLarge(file: string, maxBytes: number): SettingsError {
  return new SettingsError('BROKEN_CONFIG_FILE', `${file} is larger than the limit of ${maxBytes / 2 ** 20} MB`);
}

/** The path of a Spring location: `./config`, `file:config/` or `file:///srv/config`. */
export function pathOfLocation(location: string): string {
  const bare = location.replace(/^optional:/, '');
  if (/^file:\/\/(?:localhost)?\//.test(bare)) return resolve(fileURLToPath(bare.replace(/%(?![\da-f]{2})/gi, '%25')));
  return resolve(bare.replace(/^file:(?:\/\/)?/, '').replace(/^\/(?=[a-z]:[\\/])/i, ''));
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** A folder on disk. With a `boundary`, nothing outside that folder is read, not even through a link. */
export class DiskFolder implements ConfigFolder {
  constructor(
    private readonly path: string,
    private readonly boundary?: string,
  ) {}

  nameOf(file: string): string {
    return `file:${join(this.path, file).replaceAll(sep, '/')}`;
  }

  async read(file: string, maxBytes: number): Promise<FolderFile | undefined> {
    try {
      const path = await realpath(join(this.path, file));
      if (this.boundary !== undefined && !isInside(await realpath(this.boundary), path)) return undefined;
      const stats = await stat(path);
      if (!stats.isFile()) return undefined;
      if (stats.size > maxBytes) throw fileTooLarge(this.nameOf(file), maxBytes);
      return { bytes: await readFile(path), modifiedMs: stats.mtimeMs };
    } catch (cause) {
      if (cause instanceof SettingsError) throw cause;
      if (ABSENT.includes((cause as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw new SettingsError('BROKEN_CONFIG_FILE', `${this.nameOf(file)} cannot be read: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
