import { type DynamicModule, Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { halPlugin } from './http/fastify-plugin.js';
import { routesOf } from './http/routes.js';
import type { Resource } from './resource.js';
import type { Fields, Repository } from './store/repository.js';

@Module({})
export class HalModule {
  /** Serves the resource, with the root and profile documents that lead to it. The app must run on Fastify. */
  static forResource<F extends Fields>(resource: Resource<F>, repository: Repository<F>): DynamicModule {
    const mount = ({ httpAdapter }: HttpAdapterHost): object => ({
      onModuleInit: () =>
        void httpAdapter.getInstance<FastifyInstance>().register(halPlugin(routesOf(resource, repository))),
    });
    return { module: HalModule, providers: [{ provide: 'HAL_ROUTES', inject: [HttpAdapterHost], useFactory: mount }] };
  }
}
