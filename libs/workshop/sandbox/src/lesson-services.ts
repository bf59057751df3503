import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** A service that a lesson brings is one of its files, `services/<name>.mjs`. */
export const lessonServiceFile = (lessonFolder: string, name: string): string =>
  join(lessonFolder, 'services', `${name}.mjs`);

/** The services of the lesson whose files are laid out in this folder. An editor's hidden files are none. */
export function lessonServiceNames(lessonFolder: string): string[] {
  const folder = join(lessonFolder, 'services');
  return (existsSync(folder) ? readdirSync(folder) : [])
    .flatMap((file) => /^(\w.*)\.mjs$/.exec(file)?.[1] ?? [])
    .sort();
}
