import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { ROOT } from '#libs/testing';
import { readFixture, run } from './fixtures.js';

const released = readFixture('exports')
  .trim()
  .split('\n')
  .map((line) => line.split(': ') as [alias: string, names: string])
  .map(([alias, names]) => ({ alias, names: names.split(' ') }));

const script = `for (const alias of ${JSON.stringify(released.map(({ alias }) => alias))})
  console.log(Object.keys(await import(alias)).join(' '));`;
const loaded = (await run(ROOT, process.execPath, '--input-type=module', '-e', script)).split('\n');

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.base.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent({ ...config, files: [] }, ts.sys, ROOT);

/** The names that a service in apps/ can import from an alias, as the compiler sees them. */
function declaredBy(alias: string): string[] {
  const { resolvedModule } = ts.resolveModuleName(alias, join(ROOT, 'apps', 'seats', 'main.ts'), options, ts.sys);
  const file = resolvedModule!.resolvedFileName;
  // A lib's index names each of its exports, so no other file has to be read.
  const program = ts.createProgram([file], { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!).map(({ name }) => name);
}

describe.each(released)('$alias', ({ alias, names }) => {
  it('still has every value of the release', () => {
    const values = loaded[released.findIndex((each) => each.alias === alias)]!.split(' ');
    expect(names.filter((name) => !name.startsWith('type:') && !values.includes(name))).toEqual([]);
  });

  it('still declares every name of the release', () => {
    const declared = declaredBy(alias);
    expect(names.filter((name) => !declared.includes(name.replace('type:', '')))).toEqual([]);
  });
});
