import { Histogram } from '#libs/core';
import type { Measure } from '../shared/scenario.js';
import type { Visit } from './arrivals.js';

/** Every measure of a stretch of time. One that had nothing to measure is null. */
export type Figures = Readonly<Record<Measure, number | null>> & { readonly pages: number };

const noCounts = (): Record<
  'served' | 'limited' | 'failed' | 'timed' | 'live' | 'stale' | 'missing' | 'readings' | 'openReadings' | 'faultHits',
  number
> => ({
  ...{ served: 0, limited: 0, failed: 0, timed: 0 },
  ...{ live: 0, stale: 0, missing: 0 },
  ...{ readings: 0, openReadings: 0, faultHits: 0 },
});

const shareOf = (part: number, whole: number): number | null => (whole === 0 ? null : part / whole);

/** What happened in a stretch of time, in bounded memory. */
export class Tally {
  readonly counts = noCounts();
  private latencies = new Histogram();

  static merged(parts: readonly Tally[]): Tally {
    const sum = new Tally();
    for (const key of Object.keys(sum.counts) as (keyof Tally['counts'])[]) {
      for (const { counts } of parts) sum.counts[key] += counts[key];
    }
    sum.latencies = Histogram.merged(parts.map(({ latencies }) => latencies));
    return sum;
  }

  addVisit({ page, latencyMs }: Visit): void {
    const { counts } = this;
    counts[page.outcome]++;
    counts.live += page.live;
    counts.stale += page.stale;
    counts.missing += page.missing;
    // A 429 comes back at once, and a flood of them would make any system look fast.
    if (latencyMs === undefined || page.outcome === 'limited') return;
    counts.timed++;
    this.latencies.record(latencyMs);
  }

  addReading(isBreakerOpen: boolean, faultHits: number): void {
    this.counts.readings++;
    this.counts.openReadings += Number(isBreakerOpen);
    this.counts.faultHits += faultHits;
  }

  figures(): Figures {
    const { served, limited, failed, timed, live, stale, missing, readings, openReadings, faultHits } = this.counts;
    const [pages, fares] = [served + limited + failed, live + stale + missing];
    const percentile = (percent: number): number | null => (timed === 0 ? null : this.latencies.percentile(percent));
    return {
      pages,
      served,
      failed: shareOf(failed, pages),
      limited: shareOf(limited, pages),
      p50: percentile(50),
      p95: percentile(95),
      p99: percentile(99),
      live: shareOf(live, fares),
      stale: shareOf(stale, fares),
      missing: shareOf(missing, fares),
      breakerOpen: shareOf(openReadings, readings),
      faultHits: readings === 0 ? null : faultHits,
    };
  }
}
