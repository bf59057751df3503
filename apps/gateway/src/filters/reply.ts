import { type Duplex, Readable } from 'node:stream';
import type { HttpHeaders } from '#libs/core';
import type { HttpError, ServedRequest } from '#libs/nest';
import type { ResponseBody } from '#libs/pool';
import type { Answer } from './filter.js';

/** What the client is going to get: a service's reply, still streaming, or one made here. */
export interface Reply {
  status: number;
  readonly headers: HttpHeaders;
  body: Buffer | Readable | ResponseBody;
  /** The connection to the service, after a 101. */
  readonly socket?: Duplex;
  /** Where the reply came from, such as `http://10.0.0.7:8085`. */
  readonly origin?: string;
}

function encode(body: Answer['body']): [content: Buffer | Readable, type?: string] {
  if (body === undefined || body === null) return [Buffer.alloc(0)];
  if (typeof body === 'string') return [Buffer.from(body), 'text/plain;charset=UTF-8'];
  if (body instanceof Readable) return [body, 'application/octet-stream'];
  if (body instanceof Uint8Array)
    return [Buffer.from(body.buffer, body.byteOffset, body.length), 'application/octet-stream'];
  return [Buffer.from(JSON.stringify(body)), 'application/json'];
}

export function replyOf({ status = 200, headers = {}, body }: Answer): Reply {
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new RangeError(`The status is ${status}, but must be a whole number from 200 to 599`);
  }
  const [content, type] = encode(body);
  const named = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  return { status, headers: { ...(type && { 'content-type': type }), ...Object.fromEntries(named) }, body: content };
}

/** The error as JSON, with the request's path and trace id. */
export function replyToError(thrown: HttpError, { contextPath, path, span }: ServedRequest): Reply {
  const { timestamp, status, error, message, ...details } = thrown.getResponse() as Record<string, unknown>;
  if (thrown.getStatus() >= 500) span.tag('error.cause', thrown.message);
  const body = {
    timestamp,
    status,
    error,
    message,
    path: contextPath + path,
    ...details,
    traceId: span.traceId || undefined,
  };
  return replyOf({ status: thrown.getStatus(), headers: { 'x-content-type-options': 'nosniff' }, body });
}

/** Frees the connection behind a reply that will not be sent. */
export function discard({ body, socket }: Reply): void {
  socket?.destroy();
  if (body instanceof Readable) body.destroy();
  else if (!Buffer.isBuffer(body)) body.discard();
}
