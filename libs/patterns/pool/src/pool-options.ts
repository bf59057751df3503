import type { Rule } from './rules/rule.js';

export class ConnectionLimits {
  readonly maxPerHost: number = 3;
  /** Connections in use at once, over all hosts. */
  readonly maxTotal: number = Infinity;
  /** How long a call waits for a host's connection when all are in use. */
  readonly maxWaitMs: number = 800;
  /** How many calls may wait for one host. */
  readonly maxWaiting: number = 10_000;
  /** Connections that are opened to a host as soon as it is known. */
  readonly primed: number = 0;
}

export class HealthRules {
  /** A host is marked down after this many faults in a row... */
  readonly faultsInARow: number = 3;
  /** ...or when this share of at least `minimumCalls` calls in the window had one. */
  readonly errorPercentage: number = 50;
  readonly minimumCalls: number = 20;
  readonly windowMs: number = 10_000;
  /** The pause before a down host is probed. It doubles, up to the maximum, until a call succeeds. */
  readonly reconnectMs: number = 100;
  readonly maxReconnectMs: number = 1000;
  /** The same for a host that went silent or is flaky. A probe cannot see either, so it sits out for longer. */
  readonly sitOutMs: number = 10_000;
  readonly maxSitOutMs: number = 30_000;
}

export interface PoolOptions {
  readonly rule: Rule;
  readonly limits: ConnectionLimits;
  readonly health: HealthRules;
}

export const DEFAULT_LIMITS: ConnectionLimits = { ...new ConnectionLimits() };
export const DEFAULT_HEALTH: HealthRules = { ...new HealthRules() };
