export interface Tally {
  calls: number;
  failed: number;
  slow: number;
}

/** The last so many calls, or the calls of the last so many seconds. It keeps its sum, so its size costs no time. */
export class SlidingWindow {
  private readonly sum: Tally = { calls: 0, failed: 0, slow: 0 };
  /** A ring with a slot for each call or second. */
  private readonly slots = new Map<number, Tally>();
  private position = 0;

  constructor(
    readonly unit: 'calls' | 'seconds',
    readonly size: number,
  ) {}

  record(isFailed: boolean, isSlow: boolean, nowMs: number): Readonly<Tally> {
    this.slideTo(this.unit === 'calls' ? this.position + 1 : Math.floor(nowMs / 1000));
    let slot = this.slots.get(this.position % this.size);
    if (!slot) this.slots.set(this.position % this.size, (slot = { calls: 0, failed: 0, slow: 0 }));
    for (const tally of [slot, this.sum]) {
      tally.calls++;
      if (isFailed) tally.failed++;
      if (isSlow) tally.slow++;
    }
    return this.sum;
  }

  tally(nowMs: number): Tally {
    if (this.unit === 'seconds') this.slideTo(Math.floor(nowMs / 1000));
    return { ...this.sum };
  }

  private slideTo(position: number): void {
    const { sum } = this;
    for (let at = this.position + 1; at <= position && sum.calls > 0; at++) {
      const slot = this.slots.get(at % this.size);
      if (!slot) continue;
      sum.calls -= slot.calls;
      sum.failed -= slot.failed;
      sum.slow -= slot.slow;
      slot.calls = slot.failed = slot.slow = 0;
    }
    this.position = position;
  }
}
