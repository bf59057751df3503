import { SourceMap, type SourceMapPayload } from 'node:module';
import { basename, dirname, extname } from 'node:path';
import { z } from 'zod';
import { HttpError } from '#libs/nest';
import { type Bundle, exportsOf, locate, type Mistake } from '#libs/scripts';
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

function defaultExportOf(script: string, file: string): unknown {
  const all = exportsOf(script, file);
  const exported = all['default'] ?? all;
  return typeof exported === 'function' ? Reflect.construct(exported, []) : exported;
}

function check(shape: z.ZodType, value: object): void {
  const [issue] = shape.safeParse(value).error?.issues ?? [];
  if (issue) throw new Error(`"${issue.path.join('.')}" of its default export ${issue.message}`);
}

/** What a bundled file exports: an object, or a class with no arguments. `onFailure` hears of a filter's later errors. */
export function evaluate({ script, map }: Bundle, file: string, onFailure: (mistake: Mistake) => void): Exported {
  const lines = new SourceMap(JSON.parse(map) as SourceMapPayload);
  const report = (error: unknown): never => {
    if (!(error instanceof HttpError)) onFailure(locate(error, lines, file));
    throw error;
  };
  let own: Omit<Partial<Filter>, 'type'> & { type?: string };
  try {
    own = Object(defaultExportOf(script, file)) as typeof own;
  } catch (error) {
    throw locate(error, lines, file);
  }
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
    shouldFilter(context) {
      try {
        return decided(filter.shouldFilter ? filter.shouldFilter(context) : true);
      } catch (error) {
        return report(error);
      }
    },
    run(context) {
      try {
        const result = filter.run(context);
        return result instanceof Promise ? result.catch(report) : result;
      } catch (error) {
        return report(error);
      }
    },
  };
}

/** A promise would count as yes, whatever it holds. */
function decided(answer: unknown): boolean {
  if (answer instanceof Promise) throw new TypeError('shouldFilter must answer at once; do the waiting in run');
  return Boolean(answer);
}
