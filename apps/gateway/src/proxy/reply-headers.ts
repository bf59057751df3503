import type { ServerResponse } from 'node:http';
import type { HttpHeaders } from '#libs/core';
import type { Context } from '../filters/context.js';
import type { Reply } from '../filters/reply.js';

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

/** Node mangles a `Content-Disposition` beyond ASCII if it comes after `Content-Length`. */
function moveLengthLast(headers: HttpHeaders): void {
  const { 'content-length': length } = headers;
  delete headers['content-length'];
  if (length !== undefined) headers['content-length'] = length;
}

export function headersToSend({ status, headers, body, socket }: Reply, context: Context): HttpHeaders {
  withAddedHeaders(headers, context);
  if (headers['content-disposition'] !== undefined) moveLengthLast(headers);
  if (Buffer.isBuffer(body) && !socket && status !== 204 && status !== 304) {
    const describesAnotherBody = context.method === 'HEAD' && body.length === 0;
    if (!describesAnotherBody) headers['content-length'] = String(body.length);
  }
  return headers;
}

/** `flushHeaders` would write a header's bytes beyond ASCII as if each were a letter, in the socket's UTF-8. */
export function sendHeadersNow(response: ServerResponse): void {
  response.socket?.setDefaultEncoding('latin1');
  response.flushHeaders();
  response.socket?.setDefaultEncoding('utf8');
}
