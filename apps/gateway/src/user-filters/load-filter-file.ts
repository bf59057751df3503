import { createRequire } from 'node:module';
import { basename, dirname, extname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { BuildFailure } from 'esbuild';
import { z } from 'zod';
import { messageOf } from '#libs/core';
import { FILTER_TYPES } from '../filters/filter-set.js';
import type { Fallback, Filter, FilterType, RateLimitHooks } from '../filters/filter.js';

const method = z.custom((value) => typeof value === 'function', 'must be a function');

const filterShape = z.object({
  name: z.string('must be text').regex(/^[\w-]+$/, 'may hold only letters, digits, "-" and "_"'),
  type: z.enum(FILTER_TYPES, 'must be pre, route, post or error, unless the folder is named so'),
  order: z.number('must be a number'),
  shouldFilter: method.optional(),
  run: method,
});
const fallbackShape = z.object({ service: z.string('must be a service id or "*"'), respond: method });

const hooksShape = z.object({ key: method.optional(), onStoreError: method.optional(), onExceeded: method.optional() });

export type Exported = Filter | Fallback | RateLimitHooks;

/** One script with the file and the local files it imports. Packages stay outside. */
export async function bundle(file: string): Promise<string> {
  const { build } = await import('esbuild');
  try {
    const { outputFiles } = await build({
      entryPoints: [file],
      absWorkingDir: dirname(file),
      bundle: true,
      write: false,
      platform: 'node',
      target: 'node20',
      format: 'cjs',
      packages: 'external',
      logLevel: 'silent',
    });
    return outputFiles[0]?.text ?? '';
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    const where = first?.location ? `${first.location.file}, line ${first.location.line}: ` : '';
    throw new Error(first ? where + first.text : messageOf(error), { cause: error });
  }
}

/** Runs the script as a function. `import()` would keep every version of it in memory for ever. */
function defaultExportOf(script: string, file: string): unknown {
  const module = { exports: {} as { default?: unknown } };
  const run = compileFunction(script, ['module', 'exports', 'require', '__filename', '__dirname'], { filename: file });
  Reflect.apply(run, undefined, [module, module.exports, createRequire(file), file, dirname(file)]);
  const exported = module.exports.default ?? module.exports;
  return typeof exported === 'function' ? Reflect.construct(exported, []) : exported;
}

function check(shape: z.ZodType, value: object): void {
  const [issue] = shape.safeParse(value).error?.issues ?? [];
  if (issue) throw new Error(`"${issue.path.join('.')}" of its default export ${issue.message}`);
}

/** What a bundled file exports: an object, or a class with no arguments. */
export function evaluate(script: string, file: string): Exported {
  const own = Object(defaultExportOf(script, file)) as Omit<Partial<Filter>, 'type'> & { type?: string };
  if (own.type === 'fallback') {
    check(fallbackShape, own);
    return own as Fallback;
  }
  if (own.type === 'ratelimit') {
    check(hooksShape, own);
    return own as RateLimitHooks;
  }
  const { name = basename(file, extname(file)).replaceAll('.', '-'), type = basename(dirname(file)), order = 0 } = own;
  check(filterShape, { name, type, order, shouldFilter: own.shouldFilter, run: own.run });
  const filter = own as Filter;
  return {
    name,
    type: type as FilterType,
    order,
    shouldFilter: (context) => decided(filter.shouldFilter ? filter.shouldFilter(context) : true),
    run: (context) => filter.run(context),
  };
}

/** A promise would count as yes, whatever it holds. */
function decided(answer: unknown): boolean {
  if (answer instanceof Promise) throw new TypeError('shouldFilter must answer at once; do the waiting in run');
  return Boolean(answer);
}
