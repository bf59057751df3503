import type { Rule } from './rules/rule.js';

export interface ConnectionLimits {
  readonly maxPerHost: number;
  /** Connections in use at once, over all hosts. */
  readonly maxTotal: number;
  /** How long a call waits for a host's connection when all are in use. */
  readonly maxWaitMs: number;
  /** How many calls may wait for one host. */
  readonly maxWaiting: number;
  /** Connections that are opened to a host as soon as it is known. */
  readonly primed: number;
}

export interface HealthRules {
  /** A host is marked down after this many faults in a row... */
  readonly faultsInARow: number;
  /** ...or when this share of at least `minimumCalls` calls in the window had one. */
  readonly errorPercentage: number;
  readonly minimumCalls: number;
  readonly windowMs: number;
  /** The pause before a down host is probed. It doubles, up to the maximum, until a call succeeds. */
  readonly reconnectMs: number;
  readonly maxReconnectMs: number;
  /** The same for a host that went silent or is flaky. A probe cannot see either, so it sits out for longer. */
  readonly sitOutMs: number;
  readonly maxSitOutMs: number;
}

export interface PoolOptions {
  readonly rule: Rule;
  readonly limits: ConnectionLimits;
  readonly health: HealthRules;
}

export const DEFAULT_LIMITS: ConnectionLimits = {
  maxPerHost: 3,
  maxTotal: Infinity,
  maxWaitMs: 800,
  maxWaiting: 10_000,
  primed: 0,
};

export const DEFAULT_HEALTH: HealthRules = {
  faultsInARow: 3,
  errorPercentage: 50,
  minimumCalls: 20,
  windowMs: 10_000,
  reconnectMs: 100,
  maxReconnectMs: 1000,
  sitOutMs: 10_000,
  maxSitOutMs: 30_000,
};
