import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { resilience4jSections } from '#libs/breaker';
import { definedSections, type SettingsSection } from '#libs/config';
import { ROOT } from '#libs/testing';

/** A definition at a module's top level, which importing the module carries out. */
const DEFINITION = /^(?:(?:export )?const \w+ = )?defineSettings\(/m;

/** A service that `tarmac new` made is the user's, and so are its settings. */
const isOurs = (group: string, path: string): boolean =>
  !existsSync(join(ROOT, group, path.split(/[\\/]/)[0]!, 'service.json'));

function sourceFilesIn(group: string): string[] {
  return readdirSync(join(ROOT, group), { recursive: true, encoding: 'utf8' })
    .filter((path) => /[\\/]src[\\/].*(?<!spec)\.ts$/.test(path) && !/^cli[\\/]/.test(path))
    .filter((path) => isOurs(group, path))
    .sort()
    .map((path) => join(ROOT, group, path));
}

/** The sections of all apps and libs. No list names them, so a new one cannot be forgotten. */
export async function allSections(): Promise<SettingsSection<unknown>[]> {
  for (const file of ['libs', 'apps'].flatMap(sourceFilesIn)) {
    if (DEFINITION.test(readFileSync(file, 'utf8'))) await import(file);
  }
  // These are defined only once an app has such a key.
  resilience4jSections();
  return definedSections.toSorted((a, b) => Number(a.prefix > b.prefix) - Number(a.prefix < b.prefix));
}
