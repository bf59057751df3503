import type { RequestListener } from 'node:http';
import type { DynamicModule, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppIdentity } from './app-identity.js';
import { FrontDoor } from './http/front-door.js';
import { acceptWebSockets, createHttpServer, listen } from './http/http-server.js';
import { type OpenApiDefinition, serveOpenApi } from './http/open-api.js';
import type { RequestHandler } from './http/served-request.js';
import { runAsProcess } from './lifecycle/process.js';

type RootModule = Type | DynamicModule;

interface BootstrapOptions {
  /** Adds parsers, pipes and hooks before Nest starts. */
  configure?(app: NestFastifyApplication): void | Promise<void>;
  /** Serves `/v3/api-docs`. */
  readonly openApi?: OpenApiDefinition;
  /** @internal The longest that a route's parameter may be. */
  readonly maxParamLength?: number;
  /** @internal A raw path: takes every request ahead of Nest, WebSocket handshakes too, and gives the rest to `next`. */
  intercept?(app: NestFastifyApplication, next: RequestHandler): RequestHandler | Promise<RequestHandler>;
}

/** Spring's, for an app that names none. */
const DEFAULT_PORT = 8080;

/**
 * `NestFactory.create` and `listen` for a module that imports `TarmacModule`, as every shipped app runs: on Fastify,
 * at `server.port`, with limits on slow clients, a plain message if it cannot start, and a clean stop on a signal.
 */
export function bootstrap(module: RootModule | Promise<RootModule>, options: BootstrapOptions = {}): Promise<void> {
  return runAsProcess(async () => {
    const server = createHttpServer((request, response) => frontDoor.admit(request, response, handler));
    let fastify: RequestListener;
    const adapter = new FastifyAdapter({
      serverFactory: (listener: RequestListener) => ((fastify = listener), server),
      routerOptions: { ignoreTrailingSlash: true, maxParamLength: options.maxParamLength ?? 1024 },
    });
    const app = await NestFactory.create<NestFastifyApplication>(await module, adapter, { abortOnError: false });
    const frontDoor = app.get(FrontDoor);

    // Keeping a request's context slows every promise in the process, which an app with a raw path must avoid.
    const nest = frontDoor.leadingTo((request, response) => fastify(request, response), !options.intercept);
    const next: RequestHandler = (served) => frontDoor.forwardToActuator(served) || nest(served);
    const handler = (await options.intercept?.(app, next)) ?? nest;
    if (options.intercept) acceptWebSockets(server);
    if (options.openApi) serveOpenApi(app, options.openApi);
    await options.configure?.(app);

    await app.init();
    await adapter.getInstance().ready();
    const { port = DEFAULT_PORT, address } = app.get(AppIdentity);
    await listen(server, port, address);
    return app;
  });
}
