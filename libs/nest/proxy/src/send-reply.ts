import type { ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import type { Cancellation, HttpHeaders } from '#libs/core';
import type { Reply } from './reply.js';
import { sendHeadersNow } from './send-headers.js';
import { openTunnel } from './tunnel.js';

/** Node mangles a `Content-Disposition` beyond ASCII if it comes after `Content-Length`. */
function moveLengthLast(headers: HttpHeaders): void {
  const { 'content-length': length } = headers;
  delete headers['content-length'];
  if (length !== undefined) headers['content-length'] = length;
}

function sendWhole(response: ServerResponse, { status, headers }: Reply, body: Buffer): void {
  const describesAnotherBody = response.req.method === 'HEAD' && body.length === 0;
  if (status !== 204 && status !== 304 && !describesAnotherBody) headers['content-length'] = String(body.length);
  response.writeHead(status, headers).end(body);
}

/** Writes a reply to the client. A streaming body follows at the client's pace. */
export function sendReply(response: ServerResponse, reply: Reply, stopping: Cancellation): void {
  const { status, headers, body, socket } = reply;
  if (headers['content-disposition'] !== undefined) moveLengthLast(headers);
  if (socket) return openTunnel(response, headers, socket, stopping);
  if (Buffer.isBuffer(body)) return sendWhole(response, reply, body);

  response.writeHead(status, headers);
  if (body instanceof Readable || body.isAwaited) sendHeadersNow(response);
  // The last event may never come, and must not hold up a shutdown.
  if (headers['content-type']?.toString().startsWith('text/event-stream') && !response.closed) {
    const stopWatching = stopping.onCancel(() => response.destroy());
    response.once('close', stopWatching);
  }
  if (body instanceof Readable) pipeline(body, response, () => {});
  else body.pipeTo(response);
}
