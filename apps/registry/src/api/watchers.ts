import type { Clock } from '#libs/core';
import type { ChangeLog } from '../leases/change-log.js';

type WatchEnd = 'changed' | 'quiet' | 'closed';

export const MAX_WATCHERS = 20_000;
/** A burst of changes goes out as one answer. */
const GATHER_MS = 5;

/** The clients that are waiting for the next change. */
export class Watchers {
  private readonly waiting = new Set<(end: WatchEnd) => void>();
  private gathering = false;
  private closed = false;

  constructor(
    changes: ChangeLog,
    private readonly clock: Clock,
  ) {
    changes.onChange(() => {
      if (this.gathering || this.waiting.size === 0) return;
      this.gathering = true;
      clock.after(GATHER_MS, () => this.endAll('changed'));
    });
  }

  get count(): number {
    return this.waiting.size;
  }

  wait(limitMs: number, onHangUp: (listener: () => void) => void): Promise<WatchEnd> {
    if (this.closed) return Promise.resolve('closed');
    return new Promise((resolve) => {
      const callOff = this.clock.after(limitMs, () => finish('quiet'));
      const finish = (end: WatchEnd): void => {
        callOff();
        this.waiting.delete(finish);
        resolve(end);
      };
      this.waiting.add(finish);
      onHangUp(() => finish('closed'));
    });
  }

  /** Lets everyone go, so that a shutdown does not wait for them. */
  close(): void {
    this.closed = true;
    this.endAll('closed');
  }

  private endAll(end: WatchEnd): void {
    this.gathering = false;
    for (const finish of this.waiting) finish(end);
  }
}
