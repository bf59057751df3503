import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { bootstrap } from '../bootstrap.js';
import type { OpenApiDefinition } from '../http/open-api.js';
import type { RequestHandler } from '../http/served-request.js';
import { platformProviders } from '../providers.js';
import { TarmacModule } from '../tarmac.module.js';
import { Platform } from './platform.js';

interface AppDefinition {
  module(platform: Platform): Type | DynamicModule | Promise<Type | DynamicModule>;
  /** Adds parsers and hooks before Nest starts. */
  configure?(app: NestFastifyApplication, platform: Platform): void | Promise<void>;
  /** @internal */
  intercept?(platform: Platform, next: RequestHandler): RequestHandler | Promise<RequestHandler>;
  readonly openApi?: OpenApiDefinition;
}

interface ServiceDefinition extends AppDefinition {
  /** The default of `spring.application.name`. */
  readonly name: string;
  /** The default of `server.port`. */
  readonly port: number;
  /** Settings that hold unless any other source says otherwise. */
  readonly defaults?: Readonly<Record<string, unknown>>;
}

@Module({})
class ServiceModule {}

/** `module` needs the platform before there is an app, so its providers are made first, and handed on as values. */
async function rootModule(definition: ServiceDefinition): Promise<DynamicModule> {
  const recipes = platformProviders(definition);
  const early = { module: ServiceModule, providers: recipes };
  const context = await NestFactory.createApplicationContext(early, { abortOnError: false });
  const providers = recipes
    .map((recipe) => ('provide' in recipe ? recipe.provide : recipe))
    .map((provide) => ({ provide, useValue: context.get<unknown>(provide) }));
  const tarmac = { module: TarmacModule, global: true, providers, exports: providers };
  return { module: ServiceModule, imports: [tarmac, await definition.module(context.get(Platform))] };
}

/** `TarmacModule` and `bootstrap` in one call. */
export function runService(definition: ServiceDefinition): Promise<void> {
  return bootstrap(rootModule(definition), {
    openApi: definition.openApi,
    configure: (app) => definition.configure?.(app, app.get(Platform)),
    intercept: definition.intercept && ((app, next) => definition.intercept?.(app.get(Platform), next) ?? next),
  });
}
