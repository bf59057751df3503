import type { ServerResponse } from 'node:http';
import { type ArgumentsHost, Catch } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { CodedError, type Logger } from '#libs/core';
import { HttpError, Logs } from '#libs/nest';

const STATUS_BY_CODE: Readonly<Record<string, number>> = { INVALID_INSTANCE: 400, REGISTRY_FULL: 507 };
const PLAIN_TEXT = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };

/** Eureka gives no reason for this one. */
export function notFound(): never {
  throw new HttpError(404, '');
}

/** Below `/eureka` a refusal is plain text. The filter is global, so that it also gets what matches no route. */
@Catch()
export class EurekaErrorFilter extends BaseExceptionFilter {
  private readonly log: Logger;

  constructor(logs: Logs) {
    super();
    this.log = logs.logger('registry');
  }

  override catch(error: unknown, host: ArgumentsHost): void {
    const { request, server, raw: response } = host.switchToHttp().getResponse<FastifyReply>();
    const { url } = request;
    if (!url.startsWith('/eureka/')) return super.catch(error, host);
    if (!request.is404) return this.send(response, error);
    const allowed = ['PUT', 'POST', 'DELETE', 'GET'].filter((method) => server.findRoute({ method, url }));
    if (allowed.length === 0) return this.send(response, new HttpError(404, 'Eureka has no such operation'));
    this.send(response.setHeader('allow', allowed.join(', ')), new HttpError(405, ''));
  }

  send(response: ServerResponse, error: unknown): void {
    const refusal = this.explain(error);
    const { message } = refusal;
    const headers = { ...(message && PLAIN_TEXT), 'content-length': Buffer.byteLength(message) };
    response.writeHead(refusal.getStatus(), headers).end(message);
  }

  private explain(error: unknown): HttpError {
    if (error instanceof HttpError) return error;
    if (error instanceof URIError) return new HttpError(400, 'The path has a broken percent escape');
    const status = error instanceof CodedError && STATUS_BY_CODE[error.code as string];
    if (status) return new HttpError(status, error.message);
    this.log.error('A request failed', error);
    return new HttpError(500, 'The registry failed; its log has the cause');
  }
}
