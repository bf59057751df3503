import type { IncomingMessage, RequestListener, Server } from 'node:http';
import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { withRequestContext } from '#libs/breaker';
import { createHttpServer } from './http/http-server.js';
import type { RequestHandler, ServedRequest } from './http/served-request.js';
import { nestLogger } from './logging/nest-logger.js';
import { type OpenApiDefinition, serveOpenApi } from './open-api.js';
import { Platform } from './platform.js';
import type { RunningPlatform } from './running-platform.js';

export interface AppDefinition {
  module(platform: Platform): Type | DynamicModule | Promise<Type | DynamicModule>;
  /** Adds parsers and hooks before Nest starts. */
  configure?(app: NestFastifyApplication, platform: Platform): void | Promise<void>;
  /** @internal Takes every request ahead of Nest, WebSocket handshakes too, and passes on to `local` those it does not want. */
  intercept?(platform: Platform, local: RequestHandler): RequestHandler | Promise<RequestHandler>;
  readonly openApi?: OpenApiDefinition;
}

@Module({})
class ServiceModule {}

/** Starts the app's Nest module behind the front door. The server that comes back is not listening yet. */
export async function createNestApp(definition: AppDefinition, platform: RunningPlatform): Promise<Server> {
  const servedOf = new WeakMap<IncomingMessage, ServedRequest>();
  let fastify: RequestListener;
  const nest: RequestHandler = (served) => {
    const { request, response, span, contextPath } = served;
    servedOf.set(request, served);
    if (span.traceId) response.setHeader('x-trace-id', span.traceId);
    // To the app a context path is one more prefix that was cut off, and that its links must put back.
    if (contextPath)
      request.headers['x-forwarded-prefix'] = String(request.headers['x-forwarded-prefix'] ?? '') + contextPath;
    // Keeping a context slows every promise in the process, which an app that intercepts has chosen to avoid.
    if (definition.intercept) return fastify(request, response);
    withRequestContext(() => platform.tracing.within(span, () => fastify(request, response)), request.headers);
  };
  const local: RequestHandler = (served) => platform.frontDoor.forwardToActuator(served) || nest(served);
  const handler = (await definition.intercept?.(platform, local)) ?? nest;
  const server = createHttpServer((request, response) => platform.frontDoor.admit(request, response, handler));

  const adapter = new FastifyAdapter({
    serverFactory: (listener: RequestListener) => ((fastify = listener), server),
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1024 },
  });
  adapter.getInstance().addHook('onRequest', (request, _reply, done) => {
    const served = servedOf.get(request.raw);
    if (served) served.route ??= request.routeOptions.url;
    done();
  });

  const root: DynamicModule = {
    module: ServiceModule,
    global: true,
    imports: [await definition.module(platform)],
    providers: [{ provide: Platform, useValue: platform }],
    exports: [Platform],
  };
  const options = { logger: nestLogger(platform.logger('nest')), abortOnError: false };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, options);
  platform.onShutdown(() => app.close());
  if (definition.openApi) serveOpenApi(app, definition.openApi);
  await definition.configure?.(app, platform);
  await app.init();
  await adapter.getInstance().ready();
  return server;
}
