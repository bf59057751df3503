import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import { build, uses } from './build.mjs';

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
  await expect(run()).rejects.toThrow(/main\.ts:2:/);
  await expect(run()).rejects.toThrow(/main\.ts:2:/);
  expect([existsSync(built('page.hbs')), existsSync(built('good.js'))]).toEqual([true, false]);

  folder.write('apps/a/main.ts', 'export {};');
  await run();
  expect([existsSync(built('page.hbs')), existsSync(built('good.js'))]).toEqual([false, true]);
});

it('leaves nothing of a deleted project, or of a dist/ that has one record for all', async () => {
  const folder = tempFolder({
    'tsconfig.base.json': '{}',
    'libs/base/core/project.json': '{}',
    'libs/base/core/src/index.ts': 'export const moved = true;',
    'apps/a/kept.ts': '',
    'apps/deleted/any.ts': '',
    'dist/.stamps.json': '{ "apps/a/kept.ts": "0:1/2:3" }',
    'dist/libs/core/src/index.js': '',
    'dist/apps/a/renamed.js': '',
  });
  onTestFinished(folder.remove);
  const namesIn = (path: string) => readdirSync(join(folder.path, path));

  await build(folder.path, () => {});
  rmSync(join(folder.path, 'apps/deleted'), { recursive: true });
  await build(folder.path, () => {});
  expect(['dist', 'dist/libs', 'dist/apps', 'dist/apps/a'].map(namesIn)).toEqual([
    ['apps', 'libs'],
    ['base'],
    ['a'],
    ['.stamps.json', 'kept.js', 'kept.js.map'],
  ]);
});

describe('the imports of apps', () => {
  const folder = tempFolder({
    'package.json': '{ "type": "module", "imports": { "#libs/*": "./dist/libs/*/src/index.js" } }',
    'tsconfig.base.json': '{ "compilerOptions": { "target": "ES2023" } }',
    'apps/shop/service.json': '{}',
    'apps/shop/src/main.ts': `import { price } from '#libs/prices'; import 'a-package'; console.log(price);`,
    'apps/till/src/main.ts': `import type { Price } from '#libs/prices'; await import('#libs/money');`,
    'libs/prices/src/index.ts': `import '#libs/money'; export const price = 1; export type Price = number;`,
    'libs/money/src/index.ts': 'export const cent = 1;',
  });
  afterAll(() => folder.remove());

  it('are followed through libs and lazy imports, and not through types', async () => {
    await build(folder.path, () => {});
    const projects = ['apps/shop', 'apps/till', 'libs/prices', 'libs/money'];
    const usedBy = (app: string) => projects.filter((project) => uses(folder.path, app, `${project}/src/any.hbs`));
    expect(usedBy('shop')).toEqual(['apps/shop', 'libs/prices', 'libs/money']);
    expect(usedBy('till')).toEqual(['apps/till', 'libs/money']);
  });

  it.each([
    ['shop', '\nconst = 1;', /^apps\/shop\/src\/main.ts:2:7: /],
    ['shop', `type A = 1;\nimport './nothing.js';`, /^apps\/shop\/src\/main.ts:2:8: Could not resolve '.\/nothing.js'/],
    ['shop', `import { euro } from '#libs/money'; console.log(euro);`, /main.ts:1:10: "euro" is not exported/],
    ['till', `import 'no-such-package';`, /^apps\/till\/src\/main.ts:1:8: Could not resolve 'no-such-package'/],
  ])('show the place of the mistake in %s: %j', async (app, source, message) => {
    folder.write(`apps/${app}/src/main.ts`, source);
    await expect(build(folder.path, () => {})).rejects.toThrow(message);
    folder.write(`apps/${app}/src/main.ts`, '');
  });
});
