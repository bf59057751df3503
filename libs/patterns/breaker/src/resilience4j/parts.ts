import type { Backoff } from '#libs/core';

/** Where one part of a command's rules comes from. */
export interface Instance {
  readonly name: string;
  /** The prefixes of its keys, highest first. The first is the place to change it. */
  readonly prefixes: readonly string[];
}

export interface CircuitBreakerRules extends Instance {
  readonly windowUnit: 'calls' | 'seconds';
  readonly windowSize: number;
  readonly minimumCalls: number;
  readonly failurePercent: number;
  readonly slowPercent: number;
  readonly slowCallMs: number;
  readonly openWait: Backoff;
  readonly halfOpensByItself: boolean;
  readonly probes: number;
  /** 0 for no limit. */
  readonly maxHalfOpenMs: number;
  readonly afterHalfOpen: 'OPEN' | 'CLOSED';
  readonly initialState: 'CLOSED' | 'OPEN' | 'HALF_OPEN' | 'DISABLED' | 'FORCED_OPEN' | 'METRICS_ONLY';
  /** `initialState`, unless that is a state which is held. */
  readonly initialPhase?: 'OPEN' | 'HALF_OPEN';
}

export interface TimeLimiterRules extends Instance {
  readonly timeoutMs: number;
  readonly interrupts: boolean;
}

export interface BulkheadRules extends Instance {
  readonly maxCalls: number;
  readonly maxWaitMs: number;
}

export interface RetryRules extends Instance {
  /** The first one included. */
  readonly maxAttempts: number;
  readonly backoff: Backoff;
}

/** The parts of a command that follow Resilience4j's settings. Those that are absent follow Hystrix's and Ribbon's. */
export interface Resilience4jParts {
  readonly circuitBreaker?: CircuitBreakerRules;
  readonly timeLimiter?: TimeLimiterRules;
  readonly bulkhead?: BulkheadRules;
  readonly retry?: RetryRules;
}
