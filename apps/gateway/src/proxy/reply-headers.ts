import type { HttpHeaders } from '#libs/core';
import type { Context } from '../filters/context.js';

/** Headers whose values add up. Any other that a filter sets replaces the service's. */
const CUMULATIVE = new Set(['set-cookie', 'vary']);

/** Adds the filters' headers and the trace id to those of a reply. */
export function withAddedHeaders(headers: HttpHeaders, { responseHeaders, traceId }: Context): HttpHeaders {
  for (const key in responseHeaders) {
    const name = key.toLowerCase();
    const value = responseHeaders[key] ?? '';
    const before = headers[name];
    if (before !== undefined && CUMULATIVE.has(name)) headers[name] = [before, value].flat();
    else if (before !== undefined) headers[name] = value;
    else headers[key] = value;
  }
  if (traceId !== '') headers['x-trace-id'] = traceId;
  return headers;
}
