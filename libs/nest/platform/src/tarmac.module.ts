import 'reflect-metadata';
import { type DynamicModule, Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StandardEndpoints } from './actuator/standard-endpoints.js';
import { clientProvider } from './clients.js';
import { FrontDoor } from './http/front-door.js';
import { mountFrontDoor } from './http/mount.js';
import { Shutdown } from './lifecycle/shutdown.js';
import { Startup } from './lifecycle/startup.js';
import { platformProviders, type TarmacOptions } from './providers.js';

/**
 * Makes a Nest app a member of the platform. Import it once, in the root module. Any provider can then inject
 * `Settings`, `Discovery`, `Breakers`, `Outbound`, `Tracing`, `Actuator`, `AppFaults`, `Bus` and the declared clients.
 */
@Module({ providers: [FrontDoor, StandardEndpoints, Startup, Shutdown] })
export class TarmacModule {
  /** @internal */
  constructor(host: HttpAdapterHost, frontDoor: FrontDoor) {
    // A testing module gets its adapter later, and an app without HTTP never does.
    host.init$.subscribe(() => host.httpAdapter && mountFrontDoor(host.httpAdapter, frontDoor));
  }

  static forRoot(options: TarmacOptions): DynamicModule {
    const providers = [...platformProviders(options), ...(options.clients ?? []).map(clientProvider)];
    return { module: TarmacModule, global: true, providers, exports: providers };
  }
}
