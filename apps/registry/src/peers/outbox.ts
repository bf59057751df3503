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

const keyOf = ({ action, lease }: Task): string => `${action} ${lease.key}`;

export function release(task: Task): void {
  for (const resolve of task.waiting.splice(0)) resolve();
}

/** The changes that one peer has yet to hear of, in order. A repeated change takes the place of the earlier one. */
export class Outbox {
  private tasks = new Map<string, Task>();

  constructor(
    private readonly clock: Clock,
    private readonly capacity: () => number,
  ) {}

  get size(): number {
    return this.tasks.size;
  }

  add(action: Action, lease: Lease): Task {
    const task: Task = { action, lease, queuedAtMs: this.clock.nowMs(), waiting: [] };
    this.put(task);
    return task;
  }

  take(limit: number): Task[] {
    const taken: Task[] = [];
    for (const [key, task] of this.tasks) {
      if (taken.length === limit) break;
      this.tasks.delete(key);
      if (this.clock.nowMs() - task.queuedAtMs < LIFETIME_MS) taken.push(task);
      else release(task);
    }
    return taken;
  }

  /** Puts tasks that could not be sent back at the front. */
  restore(failed: readonly Task[]): void {
    const later = [...this.tasks.values()];
    this.tasks = new Map();
    for (const task of [...failed, ...later]) this.put(task);
  }

  private put(task: Task): void {
    const key = keyOf(task);
    task.waiting.push(...(this.tasks.get(key)?.waiting ?? []));
    this.tasks.delete(key);
    this.tasks.set(key, task);
    if (this.tasks.size > this.capacity()) this.take(1).forEach(release);
  }
}
