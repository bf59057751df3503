import { existsSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, startProcess, tempFolder } from '#libs/testing';
import { build } from './build.mjs';

const MAIN = `
  import { readFileSync } from 'node:fs';
  import { distance } from 'fastest-levenshtein';
  import { greeting, Refusal as Other } from '#libs/words';
  class Refusal { static make = () => new Refusal(); }
  const runService = async () => {
    const page = readFileSync(new URL('page.txt', import.meta.url), 'utf8');
    console.log(JSON.stringify([page, greeting, Refusal.name, Other.name, distance('a', 'ab')]));
  };
await runService();`;

it('makes an app into one file that keeps its names, finds its pages when moved, and follows its libs', async () => {
  const folder = tempFolder({
    'made/package.json': '{ "type": "module", "imports": { "#libs/*": "./dist/libs/*/src/index.js" } }',
    'made/tsconfig.base.json': '{ "compilerOptions": { "target": "ES2023" } }',
    'made/apps/shipped/src/main.ts': MAIN,
    'made/apps/shipped/src/page.txt': 'a page',
    'made/apps/own/src/main.ts': '',
    'made/apps/own/service.json': '{ "port": 8100 }',
    'made/libs/words/src/index.ts': "export const greeting = 'old'; export class Refusal {}",
  });
  onTestFinished(folder.remove);
  const [made, moved] = [join(folder.path, 'made'), join(folder.path, 'moved here')];
  symlinkSync(join(ROOT, 'node_modules'), join(made, 'node_modules'), 'junction');

  await build(made, () => {});
  folder.write('made/libs/words/src/index.ts', "export const greeting = 'é — ✈️'; export class Refusal {}");
  await build(made, () => {});
  renameSync(join(made, 'dist'), moved);

  const app = startProcess(process.execPath, [join(moved, 'bundles/shipped.cjs')]);
  expect(await app.exited, app.output()).toBe(0);
  expect(JSON.parse(app.output())).toEqual(['a page', 'é — ✈️', 'Refusal', 'Refusal', 1]);
  expect(readFileSync(join(moved, 'bundles/shipped.licences.txt'), 'utf8')).toMatch(/fastest-levenshtein\s+MIT/);
  expect(existsSync(join(moved, 'bundles/own.cjs'))).toBe(false);
}, 180_000);
