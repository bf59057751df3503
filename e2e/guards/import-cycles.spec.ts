import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { ROOT } from '#libs/testing';

type Graph = ReadonlyMap<string, readonly string[]>;

const TYPE_IMPORT = /^(import|export) type [^;]*;/gm;

/** `sourceOf` gives the text in which a file's imports are looked for. */
function importGraph(sourceOf: (text: string) => string): Graph {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.base.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, baseUrl: '.' }, ROOT);
  const cache = ts.createModuleResolutionCache(ROOT, (name) => name, options);
  const importsOf = (file: string): string[] =>
    ts
      .preProcessFile(sourceOf(readFileSync(file, 'utf8')))
      .importedFiles.filter(({ fileName }) => /^[.#]/.test(fileName))
      .flatMap(({ fileName }) => ts.resolveModuleName(fileName, file, options, ts.sys, cache).resolvedModule ?? [])
      .map(({ resolvedFileName }) => relative(ROOT, resolvedFileName));
  const files = ['apps', 'libs'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  return new Map(files.filter((file) => /\.tsx?$/.test(file)).map((file) => [file, importsOf(join(ROOT, file))]));
}

function cyclesIn(graph: Graph): string[] {
  const seen = new Set<string>();
  const from = (file: string, path: readonly string[]): string[] => {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(' -> ')];
    if (seen.has(file)) return [];
    seen.add(file);
    return (graph.get(file) ?? []).flatMap((next) => from(next, [...path, file]));
  };
  return [...graph.keys()].flatMap((file) => from(file, []));
}

it('tells a cycle from two ways to one file', () => {
  const graph = new Map(Object.entries({ a: ['b', 'c'], b: ['d'], c: ['d', 'e'], d: [], e: ['c'] }));
  expect(cyclesIn(graph)).toEqual(['c -> e -> c']);
});

it('finds no files in apps/ or libs/ that import each other in a cycle at run time', () => {
  const graph = importGraph((text) => text.replace(TYPE_IMPORT, ''));
  expect(graph.get(join('apps/cli/src/main.ts'))).toEqual(
    expect.arrayContaining([join('apps/cli/src/arguments.ts'), join('libs/base/core/src/index.ts')]),
  );
  expect(cyclesIn(graph)).toEqual([]);
});

it('finds none in the lessons even through types', () => {
  const lessons = [...importGraph((text) => text)].filter(([file]) => file.startsWith(join('libs/workshop/lessons')));
  expect(lessons.length).toBeGreaterThan(12);
  expect(cyclesIn(new Map(lessons))).toEqual([]);
});
