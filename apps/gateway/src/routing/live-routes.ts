import { Injectable, Logger } from '@nestjs/common';
import { Outbound } from '#libs/client';
import { Settings, type SettingsView } from '#libs/config';
import { Clock, type Live, maskUrl } from '#libs/core';
import { Discovery, PLATFORM_LABEL } from '#libs/discovery';
import { Actuator, AppIdentity } from '#libs/nest';
import { type CloudRoutes, readCloudRoutes } from '../cloud/cloud-routes.js';
import { serviceDefaults } from '../cloud/service-defaults.js';
import { RequestRateLimiter } from '../rate-limit/request-rate-limiter/request-rate-limiter.js';
import { isZuulInUse, RouteTable } from './route-table.js';
import { routesEndpoints } from './routes-endpoints.js';
import { type RoutingSettings, routingSettings } from './routing-settings.js';

interface Written {
  readonly zuul: RoutingSettings;
  readonly cloud: CloudRoutes | undefined;
}

const OPENED =
  "Spring Cloud Gateway's routes are no longer the only ones, so each service gets Zuul's route by its name. Set zuul.ignored-services to '*' to prevent that";

const opensEveryService = ({ zuul, cloud }: Written): boolean =>
  isZuulInUse(zuul, cloud) && !zuul.ignoredServices.includes('*');

/** Keeps a route table that follows the settings and the registry. */
@Injectable()
export class LiveRoutes {
  table: RouteTable;
  readonly written: Live<Written>;
  private readonly log = new Logger('gateway');

  constructor(
    private readonly app: AppIdentity,
    private readonly discovery: Discovery,
    settings: Settings,
    actuator: Actuator,
    clock: Clock,
    outbound: Outbound,
    limiter: RequestRateLimiter,
  ) {
    // Each service's pool asks as well, so the settings of one moment are read only once.
    const known = new WeakMap<SettingsView, Written>();
    const read = (view: SettingsView): Written => {
      if (known.has(view)) return known.get(view) as Written;
      const zuul = view.bind(routingSettings);
      const written = { zuul, cloud: readCloudRoutes(view, { clock, limiter, ignoredHeaders: zuul.ignoredHeaders }) };
      known.set(view, written);
      return written;
    };
    this.written = settings.derive(read);
    limiter.follow((view) => read(view).cloud?.isRateLimited === true);
    outbound.amend = (view, serviceId) => {
      const { zuul, cloud } = read(view);
      return cloud ? serviceDefaults(view, serviceId, zuul, cloud) : {};
    };
    this.table = this.rebuild();
    this.warnOfSlips();
    let before = this.written.current;
    this.written.onChange((now) => {
      if (opensEveryService(now) && !opensEveryService(before)) this.log.warn(OPENED);
      before = now;
      this.rebuild();
      this.warnOfSlips();
    });
    discovery.onChange(() => {
      // Most changes are instances of known services coming and going, which leave the routes as they are.
      if (this.services().join() !== this.table.services.join()) this.rebuild();
    });
    for (const endpoint of routesEndpoints(this)) actuator.add(endpoint);
  }

  rebuild(): RouteTable {
    const { zuul, cloud } = this.written.current;
    return (this.table = new RouteTable(zuul, this.services(), this.app.name, cloud));
  }

  private warnOfSlips(): void {
    for (const warning of this.written.current.cloud?.warnings ?? []) this.log.warn(warning);
    // Like Zuul, the gateway takes all that is no URL for a service's id, `localhost:8080` and `lb://fares` too.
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
