import { pipeline, Readable } from 'node:stream';
import type { HttpHeaders } from '#libs/core';
import type { Context } from '../filters/context.js';
import type { Reply } from '../filters/reply.js';
import { openTunnel } from './tunnel.js';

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

/** Writes a reply to the client. A streaming body follows at the client's pace. */
export function sendReply(context: Context, { status, headers, body, socket }: Reply): void {
  const { response } = context.served;
  const { stopping } = context.surroundings.platform;
  withAddedHeaders(headers, context);
  if (headers['content-disposition'] !== undefined) moveLengthLast(headers);
  if (socket) openTunnel(response, headers, socket, stopping);
  else if (Buffer.isBuffer(body)) {
    const describesAnotherBody = context.method === 'HEAD' && body.length === 0;
    if (status !== 204 && status !== 304 && !describesAnotherBody) headers['content-length'] = String(body.length);
    response.writeHead(status, headers).end(body);
  } else {
    response.writeHead(status, headers);
    if (headers['content-type']?.toString().startsWith('text/event-stream')) {
      // The first event may be long in coming, and the last one never.
      response.flushHeaders();
      context.onClose(stopping.onCancel(() => response.destroy()));
    }
    if (body instanceof Readable) pipeline(body, response, () => {});
    else body.pipeTo(response);
  }
  context.sent = true;
}
