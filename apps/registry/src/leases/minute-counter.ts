import type { Clock } from '#libs/core';

const SECONDS = 60;

/** Counts what happened in the last minute, to the second. */
export class MinuteCounter {
  private readonly buckets = Array.from({ length: SECONDS }, () => ({ second: 0, count: 0 }));

  constructor(private readonly clock: Clock) {}

  add(): void {
    const second = Math.floor(this.clock.nowMs() / 1000);
    const bucket = this.buckets[second % SECONDS];
    if (!bucket) return;
    bucket.count = bucket.second === second ? bucket.count + 1 : 1;
    bucket.second = second;
  }

  total(): number {
    const now = Math.floor(this.clock.nowMs() / 1000);
    return this.buckets.reduce((sum, { second, count }) => (now - second < SECONDS ? sum + count : sum), 0);
  }
}
