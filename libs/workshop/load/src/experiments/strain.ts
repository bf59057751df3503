/** One breaker of one instance. The counts are those of its rolling window. */
export interface BreakerStrain {
  readonly service: string;
  readonly name: string;
  readonly calls: number;
  /** Calls that did not succeed, whatever the cause. */
  readonly errors: number;
  /** Calls that its bulkhead turned away. */
  readonly rejected: number;
  readonly timeouts: number;
  readonly timeoutMs: number;
  readonly bulkhead: { readonly kind: 'thread-pool' | 'semaphore'; readonly name: string; readonly size: number };
  /** The prefix of the settings for each part that follows Resilience4j's rules. */
  readonly resilience4j?: {
    readonly circuitbreaker?: string;
    readonly timelimiter?: string;
    readonly bulkhead?: string;
  };
}

/** What the sandbox has turned away, and how busy its machine is, at `GET /api/load/strain`. */
export interface Strain {
  readonly breakers: readonly BreakerStrain[];
  /** Requests that the gateways have refused since they started, by load shedding and by a rate limit. */
  readonly shed: number;
  readonly limited: number;
  /** The time until every rate limit has forgotten the requests so far. */
  readonly limiterWindowMs: number;
  /** The times are totals over all cores, since the machine started. */
  readonly machine: { readonly cores: number; readonly busyMs: number; readonly totalMs: number };
}
