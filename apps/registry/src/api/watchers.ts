import type { ServerResponse } from 'node:http';
import { Injectable } from '@nestjs/common';
import { Clock } from '#libs/core';
import { HttpError, Lifecycle } from '#libs/nest';
import { Registry } from '../leases/registry.js';

type WatchEnd = 'changed' | 'quiet' | 'closed';

const MAX_WATCHERS = 20_000;
/** A burst of changes goes out as one answer. */
const GATHER_MS = 5;

/** The clients that are waiting for the next change. */
@Injectable()
export class Watchers {
  private readonly waiting = new Set<(end: WatchEnd) => void>();
  private gathering = false;

  constructor(
    registry: Registry,
    private readonly lifecycle: Lifecycle,
    private readonly clock: Clock,
  ) {
    // A shutdown must not wait for them.
    lifecycle.stopping.onCancel(() => this.endAll('closed'));
    registry.changes.onChange(() => {
      if (this.gathering || this.waiting.size === 0) return;
      this.gathering = true;
      clock.after(GATHER_MS, () => this.endAll('changed'));
    });
  }

  get count(): number {
    return this.waiting.size;
  }

  wait(limitMs: number, response: ServerResponse): Promise<WatchEnd> {
    if (this.count >= MAX_WATCHERS) throw new HttpError(429, `${MAX_WATCHERS} clients are watching; poll instead`);
    if (this.lifecycle.stopping.reason) return Promise.resolve('closed');
    return new Promise((resolve) => {
      const callOff = this.clock.after(limitMs, () => finish('quiet'));
      const finish = (end: WatchEnd): void => {
        callOff();
        this.waiting.delete(finish);
        resolve(end);
      };
      this.waiting.add(finish);
      response.once('close', () => finish('closed'));
    });
  }

  private endAll(end: WatchEnd): void {
    this.gathering = false;
    for (const finish of this.waiting) finish(end);
  }
}
