import { type ArgumentsHost, Catch, HttpException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { HttpError } from '#libs/nest';
import { DuplicateError, StoreFullError, StoreUnavailableError } from '../store/crud.repository.js';
import { typed } from './hal-reply.js';
import { MAX_BODY_BYTES } from './request-body.js';

/** The refusal that a failure stands for, if it is one to be expected. */
export function refusalFor(error: unknown): HttpError | undefined {
  if (error instanceof HttpError) return error;
  if (error instanceof DuplicateError) return new HttpError(409, error.message);
  if (error instanceof StoreUnavailableError) return new HttpError(503, error.message);
  if (error instanceof StoreFullError) return new HttpError(507, error.message);
  const isTooLarge = error instanceof HttpException && error.getStatus() === 413;
  return isTooLarge ? new HttpError(413, `The body must have at most ${MAX_BODY_BYTES} bytes.`) : undefined;
}

/** Answers a refusal as Spring Data REST does, and leaves any other failure to Nest. */
@Catch()
export class HalExceptionFilter extends BaseExceptionFilter {
  override catch(error: unknown, host: ArgumentsHost): void {
    const refusal = refusalFor(error);
    if (!refusal) return super.catch(error, host);
    const reply = host.switchToHttp().getResponse<FastifyReply>().code(refusal.getStatus());
    if (reply.statusCode === 404) return void reply.send();
    if (reply.statusCode === 503) reply.header('retry-after', '1');
    const { message, errors } = refusal.getResponse() as { message: string; errors?: unknown };
    typed(reply, 'application/json').send({ cause: null, message, errors });
  }
}
