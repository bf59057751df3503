import { existsSync, readFileSync, rmSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import { build } from './build.mjs';

it('builds only what changed, removes what is gone, and names the line of a syntax error', async () => {
  const folder = tempFolder({
    'tsconfig.base.json': '{ "compilerOptions": { "target": "ES2023" } }',
    'apps/a/main.ts': 'export const a: number = 1;',
    'apps/a/main.spec.ts': '',
    'apps/a/page.hbs': '{{a}}',
  });
  onTestFinished(folder.remove);
  const reports = [];
  const run = () => build(folder.path, (line) => reports.push(line));
  const built = (name) => `${folder.path}/dist/apps/a/${name}`;

  await run();
  await run();
  expect(reports).toEqual(['Building 2 files...']);
  expect(readFileSync(built('main.js'), 'utf8')).toContain('export const a = 1;');
  expect([existsSync(built('page.hbs')), existsSync(built('main.spec.js'))]).toEqual([true, false]);

  rmSync(`${folder.path}/apps/a/page.hbs`);
  folder.write('apps/a/good.ts', 'export {};');
  folder.write('apps/a/main.ts', '\nexport const = ;');
  await expect(run()).rejects.toThrow(/main\.ts\(2,/);
  await expect(run()).rejects.toThrow(/main\.ts\(2,/);
  expect([existsSync(built('page.hbs')), existsSync(built('good.js'))]).toEqual([true, false]);

  folder.write('apps/a/main.ts', 'export {};');
  await run();
  expect([existsSync(built('page.hbs')), existsSync(built('good.js'))]).toEqual([false, true]);
});
