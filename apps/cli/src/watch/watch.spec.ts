import { afterAll, describe, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { projectsUsedBy } from './import-graph.js';
import { SourceChanges } from './source-changes.js';

describe('changes of the source', () => {
  it('are reported once, when they have come to rest', () => {
    const changes = new SourceChanges({ a: '1', gone: '1' });
    const saved = { a: '2', b: '1' };
    const looks = [{ a: '1', gone: '1' }, { a: '2' }, saved, saved, saved];
    expect(looks.map((stamps) => changes.look(stamps))).toEqual([
      undefined,
      undefined,
      undefined,
      ['a', 'b', 'gone'],
      undefined,
    ]);
  });

  it('add up until they are accepted', () => {
    const changes = new SourceChanges({ a: '1', b: '1' });
    const settle = (stamps: Record<string, string>) => changes.look(stamps) ?? changes.look(stamps);
    expect(settle({ a: '2', b: '1' })).toEqual(['a']);
    expect(settle({ a: '2', b: '2' })).toEqual(['a', 'b']);
    changes.accept();
    expect(settle({ a: '2', b: '3' })).toEqual(['b']);
  });
});

describe('the imports of apps', () => {
  const folder = tempFolder({
    'tsconfig.base.json': '{ "compilerOptions": { "paths": { "#libs/*": ["./libs/*/src/index.ts"] } } }',
    'apps/shop/src/main.ts': `import { price } from '#libs/prices'; import 'a-package'; console.log(price);`,
    'apps/till/src/main.ts': `import type { Price } from '#libs/prices'; await import('#libs/money');`,
    'libs/prices/src/index.ts': `import '#libs/money'; export const price = 1; export type Price = number;`,
    'libs/money/src/index.ts': 'export const cent = 1;',
  });
  afterAll(() => folder.remove());

  it('are followed through libs and lazy imports, and not through types', async () => {
    expect(Object.fromEntries(await projectsUsedBy(folder.path, ['shop', 'till']))).toEqual({
      shop: new Set(['apps/shop', 'libs/prices', 'libs/money']),
      till: new Set(['apps/till', 'libs/money']),
    });
  });

  it.each([
    ['\nconst = 1;', /^apps\/bad\/src\/main.ts:2:7: /],
    [`import './nothing.js';`, /main.ts:1:8: Could not resolve ".\/nothing.js"/],
    [`import { euro } from '#libs/money'; console.log(euro);`, /main.ts:1:10: No matching export .* "euro"/],
  ])('show the place of the mistake in %j', async (source, message) => {
    folder.write('apps/bad/src/main.ts', source);
    await expect(projectsUsedBy(folder.path, ['bad'])).rejects.toThrow(message);
  });
});
