import { LRUCache } from 'lru-cache';
import type { Clock } from '#libs/core';
import type { Count, SlidingStore } from './counter-store.js';
import { type Draw, drawFrom, type Level } from './token-bucket.js';

const MOST_COUNTERS = 100_000;
const MOST_TIMES = 2_000_000;
/** What a key costs, in times. */
const KEY_WEIGHT = 20;

/**
 * Counters of one process. When it is full, the caller that has been quiet for longest is forgotten. The memory store
 * of rate-limiter-flexible is not used: it has no bound, and its timer per key ends a window of 25 days at once.
 */
export class MemoryStore implements SlidingStore {
  private readonly counters: LRUCache<string, { used: number; readonly endMs: number }>;
  private readonly buckets: LRUCache<string, Level>;
  private readonly admitted = new LRUCache<string, { readonly timesMs: number[] }>({
    maxSize: MOST_TIMES,
    sizeCalculation: ({ timesMs }) => Math.min(MOST_TIMES, KEY_WEIGHT + timesMs.length),
  });

  constructor(
    private readonly clock: Clock,
    mostCounters: number = MOST_COUNTERS,
  ) {
    // With `max`, the cache would take all its memory up front.
    this.counters = new LRUCache({ maxSize: mostCounters, sizeCalculation: () => 1 });
    this.buckets = new LRUCache({ maxSize: mostCounters, sizeCalculation: () => 1 });
  }

  add(key: string, points: number, windowMs: number): Promise<Count> {
    const nowMs = Math.floor(this.clock.nowMs());
    let counter = this.counters.get(key);
    if (!counter || counter.endMs <= nowMs) this.counters.set(key, (counter = { used: 0, endMs: nowMs + windowMs }));
    counter.used += points;
    return Promise.resolve({ used: counter.used, resetMs: counter.endMs - nowMs });
  }

  draw(key: string, draw: Draw): Promise<Count> {
    const { count, next } = drawFrom(this.buckets.get(key), draw, this.clock.epochMs());
    if (next) this.buckets.set(key, next);
    return Promise.resolve(count);
  }

  admit(key: string, limit: number, windowMs: number): Promise<Count> {
    const nowMs = Math.floor(this.clock.nowMs());
    const timesMs = this.admitted.get(key)?.timesMs ?? [];
    const firstKept = timesMs.findIndex((timeMs) => timeMs + windowMs > nowMs);
    timesMs.splice(0, firstKept < 0 ? timesMs.length : firstKept);
    const used = timesMs.length + 1;
    if (used <= limit) timesMs.push(nowMs);
    // A new wrapper makes the cache weigh the list again.
    this.admitted.set(key, { timesMs });
    return Promise.resolve({ used, resetMs: (timesMs[0] ?? nowMs) + windowMs - nowMs });
  }

  close(): void {}
}
