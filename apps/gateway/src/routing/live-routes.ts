import type { Live } from '#libs/core';
import type { Platform } from '#libs/service';
import { RouteTable } from './route-table.js';
import { type RoutingSettings, routingSettings } from './routing-settings.js';

/** Keeps a route table that follows the settings and the registry. */
export class LiveRoutes {
  private readonly settings: Live<RoutingSettings>;
  private services: readonly string[] = [];
  private current: RouteTable;

  constructor(private readonly platform: Pick<Platform, 'name' | 'settings' | 'discovery'>) {
    this.settings = platform.settings.watch(routingSettings);
    this.current = this.build();
    this.settings.onChange(() => this.rebuild());
    platform.discovery.onChange(() => {
      // Most changes are instances of known services coming and going, which leave the routes as they are.
      if (platform.discovery.services().toSorted().join() !== this.services.join()) this.rebuild();
    });
  }

  get table(): RouteTable {
    return this.current;
  }

  rebuild(): void {
    this.current = this.build();
  }

  private build(): RouteTable {
    this.services = this.platform.discovery.services().toSorted();
    return new RouteTable(this.settings.current, this.services, this.platform.name);
  }
}
