import { RollingWindow, sumOf } from '#libs/core';

export interface Health {
  readonly total: number;
  readonly errors: number;
  readonly errorPercentage: number;
}

/** The calls of the last seconds, as Hystrix counts them. `hystrix.stream` reports them under any rules. */
export class HealthWindow extends RollingWindow<{ total: number; errors: number }> {
  constructor(nowMs: number) {
    super(() => ({ total: 0, errors: 0 }), Math.floor(nowMs));
  }

  count(isError: boolean, nowMs: number): void {
    const bucket = this.at(nowMs);
    bucket.total++;
    if (isError) bucket.errors++;
  }

  health(nowMs: number): Health {
    const buckets = this.finished(nowMs);
    const total = sumOf(buckets, (bucket) => bucket.total);
    const errors = sumOf(buckets, (bucket) => bucket.errors);
    return { total, errors, errorPercentage: total === 0 ? 0 : Math.trunc((errors / total) * 100) };
  }
}
