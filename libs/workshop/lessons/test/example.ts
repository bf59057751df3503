import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT, tempFolder } from '#libs/testing';

const manual = readFileSync(join(ROOT, 'docs/writing-lessons.md'), 'utf8');
const blocks = [...manual.matchAll(/^(`{3,})(\w+)\n([^]*?)^\1$/gm)];
const blocksOf = (language: string) => blocks.filter((block) => block[2] === language).map((block) => block[3]!);
const [settings, check] = blocksOf('yaml') as [string, string];

export const SETTINGS = 'config/flight-aggregation-frontend.yml';
export const SCRIPT = blocksOf('ts')[0]!;

/** The lesson that the manual shows. */
export const EXAMPLE: Record<string, string> = {
  'lesson.md': blocksOf('markdown')[0]!,
  [`start/${SETTINGS}`]: settings,
  [`solution/${SETTINGS}`]: settings.replace('30000', '800'),
  'check.yml': check,
};

/** The example in a folder `patience`, with some files changed, added or, if undefined, left out. */
export function example(changes: Record<string, string | Buffer | undefined> = {}) {
  const files = Object.entries({ ...EXAMPLE, ...changes }).filter(([, text]) => text !== undefined);
  const parent = tempFolder(Object.fromEntries(files.map(([name, text]) => [`patience/${name}`, text!])));
  onTestFinished(() => parent.remove());
  const folder = join(parent.path, 'patience');
  const shortened = (error: Error) => error.message.replaceAll(folder + sep, '').replaceAll(sep, '/');
  return { parent, folder, shortened };
}
