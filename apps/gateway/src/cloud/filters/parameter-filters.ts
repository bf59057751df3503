import { z } from 'zod';
import { parameterValues, withoutParameter } from '../../filters/optional/query-parameters.js';
import { Template } from '../argument-types.js';
import { kind, type Kinds } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

/** Text from the file keeps its signs and its escapes, and only what no query may hold is escaped. */
const inQuery = (text: string): string =>
  encodeURI(text)
    .replace(/%25(?=[\da-f]{2})/gi, '%')
    .replaceAll('#', '%23');

const withPair = (query: string, pair: string): string =>
  query === '' || query.endsWith('&') ? query + pair : `${query}&${pair}`;

export function parameterFilters(): Kinds<RouteFilter> {
  const name = z.string().min(1, 'must not be empty');
  return {
    AddRequestParameter: kind(
      z.object({
        name: name.transform(inQuery),
        value: z.string().transform((text) => new Template(text, encodeURIComponent, inQuery)),
      }),
      ({ name, value }): RouteFilter => ({
        uses: value.variables,
        request: (context) =>
          void (context.query = withPair(context.query, `${name}=${value.fill(context.variables)}`)),
      }),
      { masked: ['value'] },
    ),
    RemoveRequestParameter: kind(z.object({ name }), ({ name }): RouteFilter => ({
      request: (context) => void (context.query = withoutParameter(context.query, name)),
    })),
    RewriteRequestParameter: kind(
      z.object({ name, replacement: z.string() }),
      ({ name, replacement }): RouteFilter => ({
        request(context) {
          if (parameterValues(context.query, name).length === 0) return;
          context.query = withPair(
            withoutParameter(context.query, name),
            [name, replacement].map(encodeURIComponent).join('='),
          );
        },
      }),
      { masked: ['replacement'] },
    ),
  };
}
