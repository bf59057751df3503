// Deleting and renaming that also work on Windows, where a virus scanner holds each new file for a moment.
import { lstatSync, readdirSync, renameSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CodedError, codeOf } from './errors.js';

const HELD = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY', 'ENOTEMPTY'] : [];
const PAUSES_MS = [10, 20, 50, 100, 200, 500, 1000, 2000, 4000];

const block = (pauseMs: number): void => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);

/** Tries `act` again for some seconds, for as long as it fails because another program holds the file. */
export function whenFree(act: () => void, held: readonly string[] = HELD, wait: typeof block = block): void {
  for (const pauseMs of PAUSES_MS) {
    try {
      return act();
    } catch (error) {
      if (!held.includes(codeOf(error))) throw error;
    }
    wait(pauseMs);
  }
  act();
}

export const move = (from: string, to: string): void => whenFree(() => renameSync(from, to));

/**
 * Deletes a file, a link or a folder if it is there, or throws. On Windows, the `rmSync` of some Node 24 releases
 * deletes nothing and says nothing when the path has a letter beyond ASCII.
 */
export function remove(path: string): void {
  whenFree(() => {
    try {
      if (!lstatSync(path).isDirectory()) return unlinkSync(path);
      for (const name of readdirSync(path)) remove(join(path, name));
      rmdirSync(path);
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error))) throw error;
    }
  });
}

export const isDiskFull = (error: unknown): boolean => ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error));

/** Writes a file so that a reader, a crash or a full disk finds the old content or the new, and never half of it. */
export function replaceFile(file: string, content: string | Buffer, options: { mode?: number } = {}): void {
  const draft = join(dirname(file), `.${basename(file)}.new`);
  try {
    writeFileSync(draft, content, options);
    move(draft, file);
  } catch (error) {
    remove(draft);
    if (!isDiskFull(error)) throw error;
    const message = `The disk is full, so ${file} was not written. Make room, and try again.`;
    throw new CodedError(codeOf(error), message, { cause: error });
  }
}
