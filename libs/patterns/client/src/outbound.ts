import type { ConnectionOptions } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import { Breakers } from '#libs/breaker';
import { Settings } from '#libs/config';
import {
  type Clock,
  CodedError,
  type FailureLog,
  type Live,
  type Logger,
  type PoolUse,
  silentLogger,
  systemClock,
} from '#libs/core';
import type { PoolCounters } from '#libs/pool';
import { noTracing, type Tracing } from '#libs/tracing';
import { balancedFetch } from './balanced-fetch.js';
import { type ClientOptions, createClient } from './declared/create-client.js';
import type { Client, ClientDeclaration } from './declared/declaration.js';
import { DirectHosts, type DirectOptions } from './direct-hosts.js';
import { HttpService, type Registry, type OutboundContext } from './http-service.js';
import { checkRibbonSettings } from './ribbon-settings.js';

interface OutboundOptions {
  readonly settings?: Settings;
  /** Without a registry, instances come from `<service>.ribbon.listOfServers`. */
  readonly discovery?: Registry;
  readonly breakers?: Breakers;
  readonly tracing?: Tracing;
  readonly clock?: Clock;
  readonly log?: Logger;
  /** @internal */
  readonly failures?: FailureLog;
  /** @internal The caller header for calls to services, while there is one. */
  readonly caller?: Live<string | undefined>;
}

/** A service and its command stay for good, and a name in a URL or in the registry may come from anywhere. */
const MOST_SERVICES = 2000;

/** The services that a process calls, and their connections. The calls themselves take `outgoing-path.ts`. */
export class Outbound {
  /** @internal Gives some services other values than Ribbon's. Set it before the first of them is called. */
  amend: OutboundContext['amend'] = () => ({});
  private readonly services = new Map<string, HttpService>();
  private readonly directHosts: DirectHosts[] = [];
  private readonly context: OutboundContext;
  private readonly breakers: Breakers;
  private readonly stopFollowing: (() => void) | undefined;
  private tls: ConnectionOptions | undefined;

  constructor(options: OutboundOptions = {}) {
    const {
      settings = Settings.of({}),
      discovery,
      tracing = noTracing,
      clock = systemClock,
      log = silentLogger,
    } = options;
    const { caller, failures } = options;
    this.context = {
      settings,
      discovery,
      tracing,
      clock,
      log,
      caller,
      failures,
      tls: () => this.tls,
      amend: (view, serviceId) => this.amend(view, serviceId),
    };
    this.breakers = options.breakers ?? new Breakers({ settings, clock, log });
    this.stopFollowing = discovery?.onChange(() => this.services.forEach((service) => service.refresh()));
    settings.check(checkRibbonSettings);
  }

  /** @internal */
  service(serviceId: string): HttpService {
    const known = this.services.get(serviceId);
    if (known) return known;
    if (this.services.size >= MOST_SERVICES) {
      const message = `Cannot call ${serviceId}: one process may call ${MOST_SERVICES} services by name`;
      throw new CodedError('TOO_MANY_SERVICES', message);
    }
    const service = new HttpService(serviceId, this.context);
    this.services.set(serviceId, service);
    return service;
  }

  /** @internal Those that have been called or declared, by name. */
  get knownServices(): ReadonlyMap<string, HttpService> {
    return this.services;
  }

  /** A typed client for what `declareClient` described. */
  client<Declaration extends ClientDeclaration>(
    declaration: Declaration,
    options: ClientOptions<Declaration> = {},
  ): Client<Declaration> {
    const service = this.service(options.via?.gateway ?? declaration.service);
    return createClient(declaration, options, service, this.context.settings, this.breakers);
  }

  /** `fetch` for URLs whose host is the name of a service, such as `http://fares/today`. */
  readonly fetch = (input: string | URL | Request, init?: RequestInit): Promise<Response> =>
    balancedFetch(input, init, this.breakers, (id) => this.service(id));

  /** @internal A way to fixed origins. Make one and keep it: it holds the connections. */
  direct(options: Live<DirectOptions>): DirectHosts {
    const hosts = new DirectHosts(options, this.context);
    this.directHosts.push(hosts);
    return hosts;
  }

  /** @internal Sets the options, such as `ca`, for connections to https instances. */
  useTls(options: Live<ConnectionOptions>): void {
    const apply = (tls: ConnectionOptions): void => {
      if (isDeepStrictEqual(tls, this.tls)) return;
      this.tls = tls;
      this.services.forEach((service) => service.pool.reconnect());
    };
    apply(options.current);
    options.onChange(apply);
  }

  /** The figures of each service's pool, for the actuator. */
  counters(): Record<string, PoolCounters> {
    const ofServices = [...this.services].map(([id, service]) => [id, service.counters()] as const);
    return Object.fromEntries([...ofServices, ...this.directHosts.flatMap((hosts) => hosts.counters())]);
  }

  /** @internal How full each pool is. */
  poolUse(): PoolUse[] {
    const ofServices = [...this.services.values()].map(({ pool }) => pool.use());
    return [...ofServices, ...this.directHosts.flatMap((hosts) => hosts.poolUse())];
  }

  /** Closes the idle connections. Calls under way finish, and then close theirs. */
  close(): Promise<void> {
    this.stopFollowing?.();
    this.services.forEach((service) => service.pool.close());
    this.directHosts.forEach((hosts) => hosts.close());
    return Promise.resolve();
  }
}
