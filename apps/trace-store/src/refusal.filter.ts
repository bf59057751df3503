import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Refusal } from './span.js';

/** Zipkin's API refuses in plain text. */
export function sendRefusal(reply: FastifyReply, { status, message }: Refusal): void {
  reply.code(status).type('text/plain; charset=utf-8').header('x-content-type-options', 'nosniff').send(message);
}

@Catch(Refusal)
export class RefusalFilter implements ExceptionFilter {
  catch(refusal: Refusal, host: ArgumentsHost): void {
    sendRefusal(host.switchToHttp().getResponse<FastifyReply>(), refusal);
  }
}
