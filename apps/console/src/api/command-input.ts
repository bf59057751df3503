import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import type { Observable } from 'rxjs';
import { HttpError, readBody } from '#libs/nest';
import { InstanceFinder } from '../control/instance-finder.js';

const COMMAND_ROUTE = /^\/api\/(?!load)/;
const UNREAD = 'application/x-unread';

/**
 * Commands take whatever `curl -d` sends, as the actuator does. Fastify would parse a body by its label, and has no
 * parser for single routes, so these bodies get a label that leaves them to `CommandInput`.
 */
export function leaveCommandBodiesUnread(app: NestFastifyApplication): void {
  const fastify = app.getHttpAdapter().getInstance();
  fastify.addContentTypeParser(UNREAD, (_request, _payload, done) => done(null));
  fastify.addHook('onRequest', (request, reply, done) => {
    if (!COMMAND_ROUTE.test(request.routeOptions.url ?? '')) return done();
    // A label that is no media type is left for Fastify to refuse.
    if (/^[^/]+\/\w/.test(request.headers['content-type'] ?? UNREAD)) request.headers = { 'content-type': UNREAD };
    void reply.header('cache-control', 'no-store');
    done();
  });
}

/** Gives `@Body()` the query's keys and the body's together, and lets a command find an instance that has just started. */
@Injectable()
export class CommandInput implements NestInterceptor {
  constructor(private readonly finder: InstanceFinder) {}

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const body = (await readBody(request.raw)) ?? {};
    if (typeof body !== 'object' || Array.isArray(body)) throw new HttpError(400, 'The body must be a JSON object');
    request.body = { ...(request.query as object), ...body };
    await this.finder.update();
    return next.handle();
  }
}
