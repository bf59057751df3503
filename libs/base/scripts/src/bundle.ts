import { createRequire } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type { BuildFailure } from 'esbuild';
import { messageOf } from '#libs/core';
import { Mistake } from './mistakes.js';

export interface Bundle {
  readonly script: string;
  /** Its source map, as JSON. */
  readonly map: string;
}

interface Options {
  /** Stands in for the file's own. */
  readonly text?: string;
  /** Only `cjs` is for `exportsOf`. */
  readonly format?: 'cjs' | 'esm';
}

/** One script with the file and the local files it imports. Packages stay outside. */
export async function bundle(file: string, { text, format = 'cjs' }: Options = {}): Promise<Bundle> {
  const { build } = await import('esbuild');
  try {
    const { outputFiles } = await build({
      ...(text === undefined
        ? { entryPoints: [file] }
        : { stdin: { contents: text, sourcefile: basename(file), resolveDir: dirname(file), loader: 'ts' } }),
      absWorkingDir: dirname(file),
      bundle: true,
      write: false,
      outfile: 'bundle.js',
      sourcemap: 'external',
      sourcesContent: false,
      platform: 'node',
      target: 'node20',
      format,
      packages: 'external',
      // A checkout's tsconfig would lead these to Tarmac's source.
      external: ['tarmac/*'],
      logLevel: 'silent',
    });
    const textOf = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
    return { script: textOf('.js'), map: textOf('.js.map') };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    const where = first?.location ? resolve(dirname(file), first.location.file) : file;
    throw new Mistake(first?.text ?? messageOf(error), where, first?.location?.line);
  }
}

/** The compiler is a process of its own, which need not stay between changes. */
export const stopCompiler = async (): Promise<void> => (await import('esbuild')).stop();

/**
 * Returns what the script exports. It is run as a function, as `import()` would keep every version of it in memory
 * for ever. `modules` stand in for the packages of those names.
 */
export function exportsOf(
  script: string,
  file: string,
  modules: Readonly<Record<string, object>> = {},
): Record<string, unknown> {
  const module = { exports: {} };
  const fromDisk = createRequire(file);
  const load = (name: string): unknown => (Object.hasOwn(modules, name) ? modules[name] : fromDisk(name));
  const run = compileFunction(script, ['module', 'exports', 'require', '__filename', '__dirname'], { filename: file });
  Reflect.apply(run, undefined, [module, module.exports, Object.assign(load, fromDisk), file, dirname(file)]);
  return module.exports;
}
