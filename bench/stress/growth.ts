import type { Vitals } from './vitals.js';

/** How much higher the end may be than the start, for "flat". */
export const ALLOWED_GROWTH: Readonly<Partial<Record<keyof Vitals, number>>> = {
  heapMb: 3,
  lastingPssMb: 15,
  sockets: 10,
  timers: 10,
};

export interface Growth {
  readonly early: number;
  readonly late: number;
}

/**
 * The lowest readings of the second and the last quarter. In the first, code is still compiled and caches still fill.
 * A fault leaves pools full of idle connections for a while, so readings jump about. Only a leak lifts their floor.
 */
export function growthOf(series: readonly number[]): Growth {
  const quarter = Math.ceil(series.length / 4);
  return { early: Math.min(...series.slice(quarter, 2 * quarter)), late: Math.min(...series.slice(-quarter)) };
}
