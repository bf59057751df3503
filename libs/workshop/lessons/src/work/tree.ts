import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { replaceFile } from '#libs/core';

/** What a student works on. Settings come first, as they may name the other files. */
export const WORK_FOLDERS = ['config', 'filters', 'services'];

/** A larger file is kept like any other, but is not read. */
const MOST_BYTES = 32 * 1024;
const MOST_ENTRIES = 500;

export interface Entry {
  /** With `/`, such as `config/gateway.yml`. */
  readonly name: string;
  /** Absent for a link, a large file, or a folder that was not looked into. */
  readonly bytes?: Buffer;
  /** Two entries with one mark hold the same. */
  readonly mark: string;
}

export const hashOf = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 24);

export const namesIn = (folder: string): string[] =>
  fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder).sort() : [];

/** Whether a name from outside is a plain path below one of the work folders. */
export function isWorkName(name: string): boolean {
  const [folder = '', ...steps] = name.split('/');
  return WORK_FOLDERS.includes(folder) && steps.length > 0 && steps.every((step) => /^[^.\\:\0][^\\:\0]*$/.test(step));
}

function tryRead(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch {
    return undefined;
  }
}

/** All that the work folders below `root` hold. */
export function entriesIn(root: string): Entry[] {
  const entries: Entry[] = [];
  const below = (folder: string): string[] => namesIn(join(root, folder)).map((name) => `${folder}/${name}`);
  const names = WORK_FOLDERS.flatMap(below);
  for (const name of names) {
    // An editor's temporary file may be gone by now.
    const stats = fs.lstatSync(join(root, name), { throwIfNoEntry: false });
    if (!stats) continue;
    const hasRoom = names.length < MOST_ENTRIES;
    if (stats.isDirectory() && hasRoom && !/\/(\.[^/]*|node_modules)$/.test(name)) names.push(...below(name));
    else {
      const bytes = stats.isFile() && stats.size <= MOST_BYTES ? tryRead(join(root, name)) : undefined;
      entries.push({ name, bytes, mark: bytes ? hashOf(bytes) : [stats.ino, stats.size, stats.ctimeMs].join() });
    }
  }
  return entries;
}

export const markOfAll = (entries: readonly Entry[]): string =>
  hashOf(JSON.stringify(entries.map(({ name, mark }) => [name, mark])));

/** Not an editor's swap file or backup. */
export const isShown = ({ name }: Entry): boolean => !/\/[.#][^/]*$|~$/.test(name);

/** The apps watch these files, and must never see half of one. */
export function writeWhole(file: string, content: string | Buffer): void {
  fs.mkdirSync(dirname(file), { recursive: true });
  replaceFile(file, content);
}

/** Copies a file, a link or a folder. A folder that is there already keeps its other files. */
export function copyOver(from: string, to: string): void {
  const stats = fs.lstatSync(from);
  if (stats.isDirectory()) for (const name of namesIn(from)) copyOver(join(from, name), join(to, name));
  else if (stats.isFile()) writeWhole(to, fs.readFileSync(from));
  else if (stats.isSymbolicLink()) {
    fs.mkdirSync(dirname(to), { recursive: true });
    fs.symlinkSync(fs.readlinkSync(from), to);
  }
}
