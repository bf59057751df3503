import type { ConnectionOptions } from 'node:tls';
import type { Settings, SettingsView } from '#libs/config';
import type { Clock, FailureLog, Live, Logger } from '#libs/core';
import type { Discovery, ServiceInstance } from '#libs/discovery';
import { mapLive, Pool, type PoolCounters, RetryBudget } from '#libs/pool';
import type { Tracing } from '#libs/tracing';
import { ANY_HOST_NAME, type HttpConnection, httpConnector } from '#libs/transport';
import type { Upstream } from './call-options.js';
import { poolOptions } from './ribbon-pool.js';
import { type RetrySettings, type RibbonSettings, ribbonSettings } from './ribbon-settings.js';

export interface Registry extends Pick<Discovery, 'instances' | 'onChange'> {
  /** The zone that this process runs in. Instances there are preferred. */
  readonly zone?: string;
}

export interface OutboundContext {
  readonly settings: Settings;
  readonly discovery: Registry | undefined;
  readonly tracing: Tracing;
  readonly clock: Clock;
  readonly log: Logger;
  readonly failures?: FailureLog;
  readonly caller?: Live<string | undefined>;
  readonly tls: () => ConnectionOptions | undefined;
  /** Values in place of those that Ribbon's settings give. */
  readonly amend: (view: SettingsView, serviceId: string) => Partial<RibbonSettings>;
}

/** One service as its callers see it: its instances, connections, Ribbon settings and retry budget. */
export class HttpService implements Upstream {
  readonly ribbon: Live<RibbonSettings>;
  readonly pool: Pool<ServiceInstance, HttpConnection>;
  readonly budget: RetryBudget;
  readonly tracing: Tracing;
  readonly caller: Live<string | undefined> | undefined;
  readonly failures: FailureLog | undefined;
  /** What a declared client puts in place of Ribbon's values. Of several clients for one service, the last one's. */
  ofClient: () => Partial<RetrySettings> = () => ({});
  private feign: Live<{ readonly connectTimeout?: number }> | undefined;

  constructor(
    serviceId: string,
    { settings, discovery, tracing, clock, log, failures, caller, tls, amend }: OutboundContext,
  ) {
    const ribbon = (this.ribbon = settings.derive((view) => ({
      ...ribbonSettings(view, serviceId),
      ...amend(view, serviceId),
    })));
    const registryName = serviceId.toLowerCase();
    const options = mapLive(ribbon, (current) => poolOptions(current, clock, () => discovery?.zone));
    let before = ribbon.current;
    ribbon.onChange((now) => {
      const dialsAlike =
        now.connectTimeout === before.connectTimeout &&
        now.isHostnameValidationRequired === before.isHostnameValidationRequired;
      before = now;
      if (!dialsAlike) this.pool.reconnect();
    });

    this.tracing = tracing;
    this.caller = caller;
    this.failures = failures;
    this.budget = new RetryBudget(ribbon, clock);
    this.pool = new Pool<ServiceInstance, HttpConnection>({
      name: serviceId,
      clock,
      log,
      options,
      hosts() {
        const { usesRegistry, listOfServers } = ribbon.current;
        const registered = usesRegistry ? discovery?.instances(registryName) : undefined;
        return registered?.length ? registered : listOfServers;
      },
      connector: httpConnector(() => {
        const { connectTimeout, isHostnameValidationRequired, primeConnectionsUri } = ribbon.current;
        return {
          connectTimeoutMs: this.feign?.current.connectTimeout ?? connectTimeout,
          tls: { ...tls(), ...(!isHostnameValidationRequired && ANY_HOST_NAME) },
          primePath: primeConnectionsUri,
        };
      }),
    });
  }

  /** Reads the instances now: connections to those that have left close, and `EnablePrimeConnections` opens new ones. */
  refresh(): void {
    void this.pool.refresh();
  }

  /** Puts a declared client's connect timeout in place of Ribbon's. It holds for all, since connections are shared. */
  useConnectTimeout(feign: Live<{ readonly connectTimeout?: number }>): void {
    this.feign = feign;
    feign.onChange(() => this.pool.reconnect());
  }

  /** Forgets what earlier failures have left: instances that are marked down, and retries that are spent. */
  reset(): void {
    this.pool.reconnect();
    this.budget.refill();
  }

  counters(): PoolCounters & { readonly retries: RetryBudget['totals'] } {
    return { ...this.pool.counters(), retries: { ...this.budget.totals } };
  }
}
