import type { Host } from '../host.js';

/** What a rule may know of a host. */
export interface Candidate {
  readonly host: Host;
  /** False while the pool has it marked down. Ribbon calls that tripped. */
  readonly isUp: boolean;
  /** Calls under way, those that wait for a connection included. */
  readonly active: number;
  /** 0 until a call has succeeded. */
  readonly meanLatencyMs: number;
}

export interface Choice<C extends Candidate> {
  readonly key?: string;
  /** Every host of the pool, candidate or not. It is the same array until the hosts change. */
  readonly all: readonly C[];
  readonly isFailover: boolean;
}

/** Picks the host for an attempt. A rule has state, such as whose turn it is, so each pool needs its own. */
export interface Rule {
  choose<C extends Candidate>(candidates: readonly C[], choice: Choice<C>): C | undefined;
  /** How long the pool keeps asking when the rule finds no host. */
  readonly patienceMs?: number;
}

/** The candidates that pass `test`, or all if none does: a host that is marked down is better than none. */
export function preferring<C>(candidates: readonly C[], test: (candidate: C) => boolean): readonly C[] {
  if (candidates.every(test)) return candidates;
  const preferred = candidates.filter(test);
  return preferred.length > 0 ? preferred : candidates;
}
