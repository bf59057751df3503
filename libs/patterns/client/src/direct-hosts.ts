import type { ConnectionOptions } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { CodedError, fixed, type Live, maskUrl, type PoolUse } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import {
  DEFAULT_HEALTH,
  DEFAULT_LIMITS,
  Pool,
  type PoolCounters,
  RetryBudget,
  roundRobin,
  TotalLimit,
} from '#libs/pool';
import { type HttpConnection, httpConnector, type HttpRequest } from '#libs/transport';
import type { CallOptions, ServiceResponse, Upstream } from './call-options.js';
import type { OutboundContext } from './http-service.js';
import { callService } from './outgoing-path.js';
import { RETRY_BUDGET } from './ribbon-settings.js';
import { toInstance } from './server-list.js';

export interface DirectOptions {
  readonly connectTimeoutMs: number;
  readonly readTimeoutMs: number;
  readonly maxPerHost: number;
  readonly maxTotal: number;
  /** How long to wait for a free connection. Zero or less means no limit. */
  readonly waitMs: number;
  readonly tls?: ConnectionOptions;
}

const MOST_ORIGINS = 2000;
const NO_RETRIES = { maxAutoRetries: 0, maxAutoRetriesNextServer: 0, retryableStatusCodes: [] };

/** With one host there is nowhere else to go, so it is never marked down. */
const ALWAYS_UP = { ...DEFAULT_HEALTH, faultsInARow: Infinity, minimumCalls: Infinity };

/** Calls to fixed origins: pooled and traced like all others, but with no breaker or balancing, and no retry unless asked. */
export class DirectHosts {
  private readonly origins = new LRUCache<string, Upstream>({ max: MOST_ORIGINS, dispose: ({ pool }) => pool.close() });
  private readonly total = new TotalLimit(() => this.options.current.maxTotal);

  constructor(
    private readonly options: Live<DirectOptions>,
    private readonly context: OutboundContext,
  ) {
    options.onChange(() => this.close());
  }

  /** `origin` is `http[s]://host[:port]`. Rejects with a `TransportError`, or with the code POOL_EXHAUSTED. */
  async send(
    origin: string,
    request: HttpRequest,
    {
      cancellation,
      parent,
      resend = 'never',
      retry,
    }: Partial<Pick<CallOptions<never, never>, 'cancellation' | 'parent' | 'resend' | 'retry'>> = {},
  ): Promise<ServiceResponse> {
    const upstream = this.origins.get(origin) ?? this.open(origin);
    return callService(upstream, request, { resend, retry, cancellation, parent });
  }

  counters(): [origin: string, counters: PoolCounters][] {
    return [...this.origins].map(([origin, { pool }]) => [origin, pool.counters()]);
  }

  poolUse(): PoolUse[] {
    return [...this.origins.values()].map(({ pool }) => pool.use());
  }

  close(): void {
    this.origins.clear();
  }

  private open(origin: string): Upstream {
    const instance = toInstance(origin, '');
    if (!instance)
      throw new CodedError('INVALID_REQUEST', `${maskUrl(origin)} is not of the form http[s]://host[:port]`);
    const hosts = [{ ...instance, serviceId: instance.host }];
    const { maxPerHost, waitMs, connectTimeoutMs, readTimeoutMs, tls } = this.options.current;
    const limits = { ...DEFAULT_LIMITS, maxPerHost, maxWaitMs: waitMs > 0 ? waitMs : Infinity };
    const pool = new Pool<ServiceInstance, HttpConnection>({
      name: origin,
      hosts: () => hosts,
      connector: httpConnector(() => ({ connectTimeoutMs, tls })),
      options: fixed({ rule: roundRobin(), limits, health: ALWAYS_UP }),
      total: this.total,
      clock: this.context.clock,
    });
    const ribbon = fixed({ ...NO_RETRIES, readTimeout: readTimeoutMs, okToRetryOnAllOperations: false });
    const budget = new RetryBudget(fixed(RETRY_BUDGET), this.context.clock);
    const upstream = { pool, ribbon, budget, tracing: this.context.tracing, failures: this.context.failures };
    this.origins.set(origin, upstream);
    return upstream;
  }
}
