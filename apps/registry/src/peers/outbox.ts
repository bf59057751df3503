import type { Clock } from '#libs/core';
import type { Lease } from '../leases/lease.js';
import type { Action } from './batch.js';

export interface Task {
  readonly action: Action;
  readonly lease: Lease;
  readonly queuedAtMs: number;
  /** Those who wait for the peer to have this change. */
  readonly waiting: (() => void)[];
}

/** A peer that was away for longer catches up from heartbeats instead. */
const LIFETIME_MS = 30_000;

export function release(task: Task): void {
  for (const resolve of task.waiting.splice(0)) resolve();
}

/** The changes that one peer has yet to hear of, in order. A repeated change takes the place of the earlier one. */
export class Outbox {
  private readonly tasks = new Map<string, Task>();
  /** A batch that could not be sent. It goes first. */
  private failed: Task[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly capacity: () => number,
  ) {}

  get size(): number {
    return this.failed.length + this.tasks.size;
  }

  add(action: Action, lease: Lease): Task {
    const key = `${action} ${lease.key}`;
    const task: Task = { action, lease, queuedAtMs: this.clock.nowMs(), waiting: this.tasks.get(key)?.waiting ?? [] };
    this.tasks.delete(key);
    this.tasks.set(key, task);
    this.trim();
    return task;
  }

  take(limit: number): Task[] {
    const taken = this.failed.splice(0, limit);
    for (const [key, task] of this.tasks) {
      if (taken.length === limit) break;
      this.tasks.delete(key);
      taken.push(task);
    }
    return taken;
  }

  restore(failed: readonly Task[]): void {
    this.failed = [...failed, ...this.failed];
    this.trim();
  }

  isFresh(task: Task): boolean {
    return this.clock.nowMs() - task.queuedAtMs < LIFETIME_MS;
  }

  private trim(): void {
    const excess = this.size - this.capacity();
    if (excess > 0) this.take(excess).forEach(release);
  }
}
