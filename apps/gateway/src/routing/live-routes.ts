import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { Discovery, PLATFORM_LABEL } from '#libs/discovery';
import { Actuator, AppIdentity } from '#libs/nest';
import { RouteTable } from './route-table.js';
import { routesEndpoints } from './routes-endpoints.js';
import { type RoutingSettings, routingSettings } from './routing-settings.js';

/** Keeps a route table that follows the settings and the registry. */
@Injectable()
export class LiveRoutes {
  table: RouteTable;
  private readonly settings: Live<RoutingSettings>;

  constructor(
    private readonly app: AppIdentity,
    private readonly discovery: Discovery,
    settings: Settings,
    actuator: Actuator,
  ) {
    this.settings = settings.watch(routingSettings);
    this.table = this.rebuild();
    this.settings.onChange(() => this.rebuild());
    discovery.onChange(() => {
      // Most changes are instances of known services coming and going, which leave the routes as they are.
      if (this.services().join() !== this.table.services.join()) this.rebuild();
    });
    for (const endpoint of routesEndpoints(this)) actuator.add(endpoint);
  }

  rebuild(): RouteTable {
    return (this.table = new RouteTable(this.settings.current, this.services(), this.app.name));
  }

  /** Those that may get a route without being named in one. */
  private services(): string[] {
    const { discovery } = this;
    const isPlatform = (name: string): boolean =>
      discovery.instances(name).some(({ metadata }) => metadata[PLATFORM_LABEL] === 'true');
    return discovery
      .services()
      .filter((name) => !isPlatform(name))
      .sort();
  }
}
