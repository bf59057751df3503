import { Injectable, Logger } from '@nestjs/common';
import { Settings } from '#libs/config';
import { type Live, maskUrl } from '#libs/core';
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
  private readonly log = new Logger('gateway');

  constructor(
    private readonly app: AppIdentity,
    private readonly discovery: Discovery,
    settings: Settings,
    actuator: Actuator,
  ) {
    this.settings = settings.watch(routingSettings);
    this.table = this.rebuild();
    this.warnOfAddresses();
    this.settings.onChange(() => {
      this.rebuild();
      this.warnOfAddresses();
    });
    discovery.onChange(() => {
      // Most changes are instances of known services coming and going, which leave the routes as they are.
      if (this.services().join() !== this.table.services.join()) this.rebuild();
    });
    for (const endpoint of routesEndpoints(this)) actuator.add(endpoint);
  }

  rebuild(): RouteTable {
    return (this.table = new RouteTable(this.settings.current, this.services(), this.app.name));
  }

  /** Like Zuul, the gateway takes all that is no URL for a service's id, `localhost:8080` and `lb://fares` too. */
  private warnOfAddresses(): void {
    for (const { id, target } of this.table.routes) {
      if (target.kind !== 'service' || !/[:/]/.test(target.serviceId)) continue;
      const [route, service] = [id, maskUrl(target.serviceId)].map((text) => JSON.stringify(text));
      this.log.warn(
        `The route ${route} looks for a service named ${service}. Start a URL with http://, or give the service's id alone`,
      );
    }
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
