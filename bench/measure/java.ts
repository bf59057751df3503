import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '#libs/testing';

export type Settings = Readonly<Record<string, string | number | boolean>>;

/** Spring and Tarmac take their settings in the same form. */
export const asArguments = (settings: Settings): string[] =>
  Object.entries(settings).map(([key, value]) => `--${key}=${value}`);

/** One of the programs in interop/spring. */
export function jarOf(program: string): string {
  const jar = join(ROOT, 'interop/spring', program, 'target', `${program}.jar`);
  if (existsSync(jar)) return jar;
  throw new Error(`${jar} is missing. Build it with: mvn --file interop/pom.xml package`);
}
