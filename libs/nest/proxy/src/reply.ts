import { type Duplex, Readable } from 'node:stream';
import type { HttpHeaders } from '#libs/core';
import type { HttpError, ServedRequest } from '#libs/nest';
import type { ResponseBody } from '#libs/pool';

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
  const headers = { 'content-type': 'application/json', 'x-content-type-options': 'nosniff' };
  return { status: thrown.getStatus(), headers, body: Buffer.from(JSON.stringify(body)) };
}

/** Frees the connection behind a reply that will not be sent. */
export function discard({ body, socket }: Reply): void {
  socket?.destroy();
  if (body instanceof Readable) body.destroy();
  else if (!Buffer.isBuffer(body)) body.discard();
}
