import { z } from 'zod';
import type { StreamEvent } from '#libs/breaker';
import type { BreakerCard } from '#libs/console-api';
import { Histogram } from '#libs/core';
import type { HostEvents } from './breaker-cards.js';

type Bins = Readonly<Record<string, number>>;

const bins = z.record(z.string().regex(/^\d{1,10}$/), z.number());
const percentiles = z.object({ 50: z.number(), 99: z.number() });

/**
 * Hystrix's percentiles cover a minute, so on a chart a service would look slow long after it was healed. The growth of
 * each host's histogram between two looks gives the latency of just the calls in between.
 */
export class RecentLatency {
  private before = new Map<string, Bins>();
  private growth = new Map<StreamEvent, [ms: number, calls: number][]>();

  update(hosts: readonly HostEvents[]): void {
    const now = new Map<string, Bins>();
    this.growth = new Map();
    for (const { address, events } of hosts) {
      for (const event of events) {
        const { data: counts } = bins.safeParse(event['latencyExecuteHistogram']);
        if (!counts) continue;
        const key = `${address} ${event.name}`;
        const before = this.before.get(key) ?? counts;
        now.set(key, counts);
        // When old calls leave the window, the difference no longer tells which ones came.
        const hasShrunk = Object.entries(before).some(([ms, calls]) => (counts[ms] ?? 0) < calls);
        const added = Object.entries(counts).map(([ms, calls]): [number, number] => [+ms, calls - (before[ms] ?? 0)]);
        this.growth.set(event, hasShrunk ? [] : added.filter(([, calls]) => calls > 0));
      }
    }
    this.before = now;
  }

  /** For real Hystrix, which sends no histogram, these are the slowest host's rolling percentiles. */
  readonly of = (events: readonly StreamEvent[]): BreakerCard['recent'] => {
    if (!events.some((event) => this.growth.has(event))) {
      const tables = events.flatMap((event) => percentiles.safeParse(event['latencyExecute']).data ?? []);
      const slowest = (percent: 50 | 99): number => Math.max(...tables.map((table) => table[percent]));
      return tables.length === 0 ? undefined : { median: slowest(50), p99: slowest(99) };
    }
    const added = events.flatMap((event) => this.growth.get(event) ?? []);
    const histogram = new Histogram();
    for (const [ms, calls] of added) histogram.record(ms, calls);
    return added.length === 0 ? undefined : { median: histogram.percentile(50), p99: histogram.percentile(99) };
  };
}
