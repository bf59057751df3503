import type { Stats } from 'node:fs';
import { readFile, realpath, stat } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, isInFolder, messageOf, systemClock, timeText } from '#libs/core';
import { SettingsError } from '../property-source.js';
import { LONGEST_UNREST_MS, readSettled, type Sighting } from './settle.js';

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
  if (/^classpath\*?:/.test(bare) && bare === location) {
    const fix = `Name the folder that holds those files, such as src/main/resources/${bare.replace(/^[^:]*:\/*/, '')}`;
    throw new SettingsError('INVALID_SETTING', `${location} cannot be read: there is no classpath here. ${fix}`);
  }
  if (/^file:\/\/(?:localhost)?\//.test(bare)) return resolve(fileURLToPath(bare.replace(/%(?![\da-f]{2})/gi, '%25')));
  return resolve(bare.replace(/^file:(?:\/\/)?/, '').replace(/^\/(?=[a-z]:[\\/])/i, ''));
}

function unlessAbsent(error: unknown): undefined {
  if (!ABSENT.includes(codeOf(error))) throw error;
}

interface FileSighting extends Sighting {
  readonly stats?: Stats;
}

async function lookAt(path: string): Promise<FileSighting> {
  const stats = await stat(path).catch(unlessAbsent);
  if (stats?.isFile()) return { stats, mark: markOf(stats), changedMs: stats.ctimeMs };
  return { mark: 'absent', changedMs: await changedAbove(path) };
}

/** The folder may be missing too for a moment, while a new copy of it is put in its place. */
async function changedAbove(path: string): Promise<number> {
  const folder = dirname(path);
  if (folder === path) return 0;
  return (await stat(folder).catch(unlessAbsent))?.ctimeMs ?? changedAbove(folder);
}

/** Changes whenever the file does. */
export const markOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => [ino, size, mtimeMs, ctimeMs].join();

/** A folder on disk. With a `boundary`, nothing outside that folder is read, not even through a link. */
export class DiskFolder implements ConfigFolder {
  constructor(
    private readonly path: string,
    private readonly boundary?: string,
  ) {}

  nameOf(file: string): string {
    return `file:${join(this.path, file).replaceAll(sep, '/')}`;
  }

  /** A file that is just being saved is waited for, so that an editor's emptying it never counts as its content. */
  async read(file: string, maxBytes: number): Promise<FolderFile | undefined> {
    const path = join(this.path, file);
    const content = async ({ stats }: FileSighting): Promise<FolderFile | undefined> => {
      if (!stats?.isFile()) return undefined;
      const real = await realpath(path);
      if (this.boundary !== undefined && !isInFolder(await realpath(this.boundary), real)) return undefined;
      if (stats.size > maxBytes) throw fileTooLarge(this.nameOf(file), maxBytes);
      return { bytes: await readFile(real), modifiedMs: stats.mtimeMs };
    };
    try {
      const settled = await readSettled(
        () => lookAt(path),
        (seen) => content(seen).catch(unlessAbsent),
        systemClock,
      );
      if (settled) return settled.content;
      throw new Error(`it has not stopped changing in ${timeText(LONGEST_UNREST_MS)}`);
    } catch (cause) {
      if (cause instanceof SettingsError) throw cause;
      throw new SettingsError('BROKEN_CONFIG_FILE', `${this.nameOf(file)} cannot be read: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
