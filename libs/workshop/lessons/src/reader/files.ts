import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkedText } from '#libs/config';
import { codeOf } from '#libs/core';
import { LessonError } from '../lesson-error.js';

const MOST_BYTES = 64 * 1024;
const MOST_FILES = 20;
/** What editors, archives and file managers leave behind. */
const LITTER = /^[.#]|~$|\.(bak|orig|swp|tmp)$|^(thumbs\.db|desktop\.ini|__macosx)$/i;
/** The places where the sandbox looks. */
const STUDENT_FILE =
  /^(config\/[\w.-]+\.(ya?ml|properties)|filters\/([\w-]+\/)?[\w.-]+\.[cm]?[jt]s|services\/\w[\w.-]*\.mjs)$/;

/** In whichever encoding an editor saved it. Its lines end in LF. */
export function readText(file: string): string {
  try {
    if (statSync(file).size > MOST_BYTES) throw new Error(`It is larger than the limit of ${MOST_BYTES / 1024} KiB`);
    return checkedText(file, readFileSync(file));
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? LessonError.at(file, 1, 'There is no such file') : LessonError.of(file, error);
  }
}

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export function namesIn(folder: string): string[] {
  return (isFolder(folder) ? readdirSync(folder) : []).filter((name) => !LITTER.test(name)).sort();
}

function pathsIn(folder: string, levels: number): string[] {
  return namesIn(folder).flatMap((name) =>
    levels > 1 && isFolder(join(folder, name))
      ? pathsIn(join(folder, name), levels - 1).map((path) => `${name}/${path}`)
      : name,
  );
}

/** The files of `start/` or `solution/`, by their paths in it. */
export function readFiles(folder: string): Record<string, string> {
  const entries = pathsIn(folder, 3).map((path, index) => {
    const file = join(folder, path);
    if (index === MOST_FILES) throw LessonError.at(file, 1, `A lesson has at most ${MOST_FILES} files for the student`);
    if (STUDENT_FILE.test(path)) return [path, readText(file)] as const;
    const places = 'config/<service>.yml, filters/pre/<name>.js or services/<name>.mjs';
    throw LessonError.at(file, 1, `The sandbox would not read this file. Name it like ${places}`);
  });
  return Object.fromEntries(entries);
}
