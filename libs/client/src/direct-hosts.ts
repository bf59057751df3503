import type { ConnectionOptions } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { type Cancellation, CodedError, fixed, type Live, maskUrl } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import {
  DEFAULT_HEALTH,
  DEFAULT_LIMITS,
  type HttpConnection,
  httpConnector,
  type HttpRequest,
  Pool,
  type PoolCounters,
  roundRobin,
  TotalLimit,
} from '#libs/pool';
import type { Span } from '#libs/tracing';
import { HttpCall, NO_RETRIES, type ServiceResponse } from './http-call.js';
import type { ServiceSurroundings } from './http-service.js';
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

/** With one host there is nowhere else to go, so it is never marked down. */
const ALWAYS_UP = { ...DEFAULT_HEALTH, faultsInARow: Infinity, minimumCalls: Infinity };

/** Calls to fixed origins: pooled and traced like all others, but with no breaker, retry or balancing. */
export class DirectHosts {
  private readonly pools = new LRUCache<string, Pool<ServiceInstance, HttpConnection>>({
    max: MOST_ORIGINS,
    dispose: (pool) => pool.close(),
  });
  private readonly total = new TotalLimit(() => this.options.current.maxTotal);

  constructor(
    private readonly options: Live<DirectOptions>,
    private readonly surroundings: Pick<ServiceSurroundings, 'tracing' | 'clock'>,
  ) {
    options.onChange(() => this.close());
  }

  /** `origin` is `http[s]://host[:port]`. Rejects with a `TransportError`, or with the code POOL_EXHAUSTED. */
  async send(
    origin: string,
    request: HttpRequest,
    { cancellation, parent }: { readonly cancellation?: Cancellation; readonly parent?: Span } = {},
  ): Promise<ServiceResponse> {
    const retry = { ...NO_RETRIES, readTimeout: this.options.current.readTimeoutMs };
    const call = new HttpCall(this.surroundings, retry, request, { resend: 'never', cancellation, parent });
    return (this.pools.get(origin) ?? this.open(origin)).execute(call);
  }

  counters(): [origin: string, counters: PoolCounters][] {
    return [...this.pools].map(([origin, pool]) => [origin, pool.counters()]);
  }

  close(): void {
    this.pools.clear();
  }

  private open(origin: string): Pool<ServiceInstance, HttpConnection> {
    const instance = toInstance(origin, '');
    if (!instance)
      throw new CodedError('INVALID_REQUEST', `${maskUrl(origin)} is not of the form http[s]://host[:port]`);
    const hosts = [{ ...instance, serviceId: instance.host }];
    const { maxPerHost, waitMs, connectTimeoutMs, tls } = this.options.current;
    const limits = { ...DEFAULT_LIMITS, maxPerHost, maxWaitMs: waitMs > 0 ? waitMs : Infinity };
    const pool = new Pool({
      name: origin,
      hosts: () => hosts,
      connector: httpConnector<ServiceInstance>(() => ({ connectTimeoutMs, tls })),
      options: fixed({ rule: roundRobin(), limits, health: ALWAYS_UP }),
      total: this.total,
      clock: this.surroundings.clock,
    });
    this.pools.set(origin, pool);
    return pool;
  }
}
