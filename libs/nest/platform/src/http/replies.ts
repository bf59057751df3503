import { type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';

/** A refusal with a status. It reads the same from a controller, an actuator endpoint and a gateway filter. */
export class HttpError extends HttpException {
  constructor(status: number, message: string, details: Readonly<Record<string, unknown>> = {}) {
    const body = { timestamp: new Date().toISOString(), status, error: STATUS_CODES[status], message, ...details };
    // Under overload there is one of these for each request, and nobody reads a refusal's stack.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(body, status);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  headers?: OutgoingHttpHeaders,
): void {
  const body = JSON.stringify(value);
  response.writeHead(status, {
    ...headers,
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    'x-content-type-options': 'nosniff',
  });
  response.end(body);
}

export function sendError(response: ServerResponse, error: HttpException, headers?: OutgoingHttpHeaders): void {
  if (response.headersSent) response.destroy();
  else sendJson(response, error.getStatus(), error.getResponse(), headers);
}
