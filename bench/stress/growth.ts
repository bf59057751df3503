import { median } from '../measure/report.js';
import type { Vitals } from './vitals.js';

/** How much higher the end may be than the start, for "flat". Pools hold idle connections, each with its timer. */
export const ALLOWED_GROWTH: Readonly<Record<keyof Vitals, number>> = { heapMb: 3, pssMb: 15, sockets: 10, timers: 10 };

export interface Growth {
  readonly early: number;
  readonly late: number;
}

/** The medians of the second and the last quarter. In the first, code is still compiled and caches still fill. */
export function growthOf(series: readonly number[]): Growth {
  const quarter = Math.ceil(series.length / 4);
  return { early: median(series.slice(quarter, 2 * quarter)), late: median(series.slice(-quarter)) };
}
