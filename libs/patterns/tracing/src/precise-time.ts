import { performance } from 'node:perf_hooks';

const MOST_DRIFT_MS = 50;

let originMs = performance.timeOrigin;

/** The wall clock with fractions of a millisecond. The fine clock stands still while a laptop sleeps, so it is reset. */
export function preciseEpochMs(): number {
  const elapsedMs = performance.now();
  const driftMs = Date.now() - (originMs + elapsedMs);
  if (Math.abs(driftMs) > MOST_DRIFT_MS) originMs += driftMs;
  return originMs + elapsedMs;
}
