import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import type { FrontDoor } from './front-door.js';

/** Express and Fastify's middleware both keep the first URL, by which Nest matches middleware. Express adds the route. */
type Request = IncomingMessage & { originalUrl?: string; route?: { path?: string } };

/** Makes the front door the first middleware of the app, and lets it know which route each request has matched. */
export function mountFrontDoor(adapter: AbstractHttpAdapter, frontDoor: FrontDoor): void {
  const fastify = adapter.getType() === 'fastify' ? adapter.getInstance<FastifyInstance>() : undefined;

  adapter.use((request: Request, response: ServerResponse, next: () => void) => {
    // The server of `bootstrap` has the front door ahead of the framework.
    if (frontDoor.admitted(request)) return next();
    frontDoor.admit(request, response, (served) => {
      if (!fastify) served.onClose = () => (served.route ??= request.route?.path?.toString());
      if (served.contextPath) request.originalUrl = request.url;
      // Fastify has chosen a route already, by the path as it was before the context path was cut off.
      frontDoor.leadingTo(fastify && served.contextPath ? () => fastify.routing(request, response) : () => next())(
        served,
      );
    });
  });

  fastify?.addHook('onRequest', (request, _reply, done) => {
    const served = frontDoor.admitted(request.raw);
    if (served) served.route ??= request.routeOptions.url;
    done();
  });
}
