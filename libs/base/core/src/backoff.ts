/** Waits that grow, and that differ from caller to caller, so that those who failed together do not return together. */
export interface Backoff {
  readonly firstMs: number;
  /** Each wait is this many times the one before. */
  readonly multiplier: number;
  readonly maxMs: number;
  /** The share by which a wait may be shorter or longer, from 0 to 1. */
  readonly jitter: number;
}

/** The wait of this number, counted from 1. Each step is cut to whole milliseconds, as in Resilience4j. */
export function backoffMs(backoff: Backoff, number: number, random: () => number = Math.random): number {
  const { firstMs, multiplier, maxMs, jitter } = backoff;
  let waitMs = firstMs;
  for (let step = 1; step < number; step++) {
    const nextMs = Math.min(Math.trunc(waitMs * multiplier), Number.MAX_SAFE_INTEGER);
    if (nextMs === waitMs) break;
    waitMs = nextMs;
  }
  if (jitter > 0) waitMs = Math.max(1, Math.trunc(waitMs * (1 - jitter) + random() * (2 * jitter * waitMs + 1)));
  return Math.min(waitMs, maxMs);
}
