import { z } from 'zod';
import { headerName, headerValue } from '../../filters/header-settings.js';
import { userRegex } from '../../routing/user-regex.js';
import { kind, type Kinds } from '../definition.js';
import { checkReplacement } from './path-filters.js';
import { headerTemplate, isBlank, valuesOf, writableHeader } from './request-headers.js';
import type { RouteFilter } from './route-filter.js';

const RETAIN = {
  RETAIN_FIRST: (values: string[]) => values.slice(0, 1),
  RETAIN_LAST: (values: string[]) => values.slice(-1),
  RETAIN_UNIQUE: (values: string[]) => [...new Set(values)],
};

export function responseHeaderFilters(): Kinds<RouteFilter> {
  const [name, value, masked] = [writableHeader(), headerTemplate(), ['value']];
  return {
    AddResponseHeader: kind(
      z.object({ name, value, override: z.boolean().default(true) }),
      ({ name, value, override }): RouteFilter => ({
        uses: value.variables,
        response({ headers }, { variables }) {
          const before = valuesOf(headers[name]);
          // Despite its name, `override` adds a value beside those that are there.
          if (override || isBlank(before)) headers[name] = [...before, value.fill(variables)];
        },
      }),
      { masked },
    ),
    SetResponseHeader: kind(
      z.object({ name, value }),
      ({ name, value }): RouteFilter => ({
        uses: value.variables,
        response({ headers }, { variables, responseHeaders }) {
          headers[name] = value.fill(variables);
          delete responseHeaders[name];
        },
      }),
      { masked },
    ),
    RemoveResponseHeader: kind(z.object({ name: headerName }), ({ name }): RouteFilter => ({
      response({ headers }, { responseHeaders }) {
        delete headers[name];
        delete responseHeaders[name];
      },
    })),
    RewriteResponseHeader: kind(
      z.object({ name, regexp: userRegex, replacement: headerValue }).superRefine(checkReplacement),
      ({ name, regexp, replacement }): RouteFilter => ({
        response({ headers }) {
          const values = valuesOf(headers[name]);
          if (values.length > 0) headers[name] = values.map((each) => regexp.replaceAll(each, replacement));
        },
      }),
    ),
    DedupeResponseHeader: kind(
      z.object({
        name: z
          .string()
          .transform((names) => names.trim().split(/ +/))
          .pipe(z.array(headerName)),
        strategy: z.enum(['RETAIN_FIRST', 'RETAIN_LAST', 'RETAIN_UNIQUE']).default('RETAIN_FIRST'),
      }),
      ({ name: names, strategy }): RouteFilter => ({
        response({ headers }) {
          for (const name of names) {
            const values = headers[name];
            if (Array.isArray(values)) headers[name] = RETAIN[strategy](values);
          }
        },
      }),
    ),
  };
}
