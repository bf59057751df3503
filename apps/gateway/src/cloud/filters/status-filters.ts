import { z } from 'zod';
import { status } from '../argument-types.js';
import { kind, type Kinds } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

function withQuery(url: string, query: string): string {
  const [start = '', fragment = ''] = url.split(/(#.*)/s);
  return query === '' ? url : `${start}${start.includes('?') ? '&' : '?'}${query}${fragment}`;
}

export const statusFilters = (): Kinds<RouteFilter> => ({
  RedirectTo: kind(
    z.object({
      status: status().refine((code) => code >= 300 && code < 400, 'must be from 300 to 399'),
      url: z.string().regex(/^(?:(?![{}])[!-~])+$/, 'must be a URL with no space or brace'),
      includeRequestParams: z.boolean().default(false),
    }),
    ({ status, url, includeRequestParams }): RouteFilter => ({
      request: (context) =>
        context.respond({ status, headers: { location: withQuery(url, includeRequestParams ? context.query : '') } }),
    }),
  ),
  SetStatus: kind(z.object({ status: status() }), ({ status }): RouteFilter => ({
    response(reply) {
      // These two have no body, whatever length they announce, so a client would wait for one or misread the next reply.
      if ([reply.status, status].some((code) => code === 204 || code === 304)) delete reply.headers['content-length'];
      reply.status = status;
    },
  })),
});
