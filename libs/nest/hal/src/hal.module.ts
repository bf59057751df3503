import { type DynamicModule, Module, type OnModuleInit } from '@nestjs/common';
import { APP_FILTER, HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, RouteOptions } from 'fastify';
import { HalExceptionFilter } from './http/hal-exception.filter.js';
import { answerOtherMethods } from './http/other-methods.js';
import { acceptRawBodies } from './http/request-body.js';
import { Resource } from './resource.js';

/** What the controllers of a HAL resource rely on. The app must run on Fastify. */
@Module({ providers: [{ provide: APP_FILTER, useClass: HalExceptionFilter }] })
export class HalModule implements OnModuleInit {
  private readonly urls: Set<string>;

  static forResource(resource: Resource): DynamicModule {
    return { module: HalModule, providers: [{ provide: Resource, useValue: resource }], exports: [Resource] };
  }

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly resource: Resource,
  ) {
    // `search` is never an id, whether or not a controller serves it.
    this.urls = new Set([`/${resource.path}/search`, `/${resource.path}/search/:unknown`]);
    host.init$.subscribe(() => host.httpAdapter?.getInstance<FastifyInstance>().addHook('onRoute', this.noteRoute));
  }

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    fastify.decorate('resource', this.resource);
    acceptRawBodies(fastify);
    for (const url of this.urls) answerOtherMethods(fastify, url);
  }

  private readonly noteRoute = (route: RouteOptions): void => {
    if (route.url === '/v3/api-docs') return;
    this.urls.add(route.url);
    // The HEAD route that Fastify makes from a GET would give a 204 a Content-Length, which HTTP forbids.
    if (route.method === 'HEAD') delete route.onSend;
  };
}
