import { type ArgumentsHost, Catch } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { FaultError } from '#libs/chaos';
import { CodedError, isDiskFull, messageOf } from '#libs/core';
import { Hint, LessonError } from '#libs/lessons';
import { HttpError } from '#libs/nest';

/** Undefined for an error that has a status already, or that nobody foresaw. */
function statusOf(error: unknown): number | undefined {
  if (error instanceof FaultError) return 400;
  if (error instanceof CodedError && String(error.code).startsWith('UNKNOWN_')) return 404;
  // A system call fails when a lesson's files cannot be read or written.
  const isSystems = isDiskFull(error) || (error instanceof Error && 'syscall' in error);
  return error instanceof Hint || error instanceof LessonError || isSystems ? 409 : undefined;
}

@Catch()
export class CommandErrorsFilter extends BaseExceptionFilter {
  override catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    // The rest of a body that was refused is not waited for.
    if (!reply.request.raw.complete) reply.raw.shouldKeepAlive = false;
    const status = statusOf(error);
    super.catch(status ? new HttpError(status, messageOf(error)) : error, host);
  }
}
