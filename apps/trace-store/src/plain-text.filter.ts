import { type ArgumentsHost, Catch, HttpException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { HttpError } from '#libs/nest';
import { tooLarge } from './ingest/decode-message.js';

/** Zipkin's API refuses in plain text. The filter is global, since Fastify refuses some bodies ahead of any controller. */
@Catch(HttpException)
export class PlainTextFilter extends BaseExceptionFilter {
  override catch(error: HttpException, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    if (reply.request.is404) return super.catch(error, host);
    const status = error.getStatus();
    const { message } = status === 413 && !(error instanceof HttpError) ? tooLarge() : error;
    reply.code(status).type('text/plain; charset=utf-8').header('x-content-type-options', 'nosniff').send(message);
  }
}
