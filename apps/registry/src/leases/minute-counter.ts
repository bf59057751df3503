import { type Clock, RollingWindow, sumOf } from '#libs/core';

/** Counts what happened in the last minute, to the second. */
export class MinuteCounter {
  private readonly seconds = new RollingWindow(() => ({ count: 0 }), 0);

  constructor(private readonly clock: Clock) {
    this.seconds.resize(60_000, 1000);
  }

  add(): void {
    this.seconds.at(this.clock.nowMs()).count++;
  }

  total(): number {
    return sumOf(this.seconds.latest(this.clock.nowMs()), ({ count }) => count);
  }
}
