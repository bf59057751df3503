import type { Writable } from 'node:stream';
import type { Clock } from '#libs/core';
import type { Topic } from './aggregator.js';
import type { TopicFilter } from './filter-criteria.js';

export interface ListenerOptions {
  /** The least time between two events of one topic. */
  readonly delayMs?: number;
  readonly filter?: TopicFilter;
}

/**
 * One reader of a cluster's stream. Its queue holds topics, not events: each at most once, and sent as it is when its
 * turn comes. So the queue is bounded, and a reader that stalls skips states but never ends on a stale one.
 */
export class Listener {
  /** States that were replaced before this listener could take them. */
  skipped = 0;
  private readonly queue = new Set<Topic>();
  private readonly sent = new WeakMap<Topic, { readonly frame: string; readonly atMs: number }>();

  constructor(
    private readonly output: Writable,
    private readonly options: ListenerOptions,
    private readonly clock: Clock,
  ) {
    output.on('drain', () => this.write());
  }

  get queued(): number {
    return this.queue.size;
  }

  /** `all` is read only with a filter, where a change in one topic can bring another into the top N. */
  offer(updated: readonly Topic[], all: () => readonly Topic[]): void {
    for (const topic of updated) if (this.queue.has(topic)) this.skipped++;
    for (const topic of this.options.filter?.(all()) ?? updated) this.queue.add(topic);
    this.write();
  }

  forget(removed: readonly Topic[]): void {
    for (const topic of removed) this.queue.delete(topic);
  }

  /** For pings and the like, which a stalled listener can do without. */
  writeIfFree(text: string): void {
    if (!this.output.writableNeedDrain) this.output.write(text);
  }

  end(): void {
    this.queue.clear();
    if (this.output.writableNeedDrain) this.output.destroy();
    else this.output.end();
  }

  private write(): void {
    const nowMs = this.clock.nowMs();
    for (const topic of this.queue) {
      if (this.output.writableNeedDrain) return;
      const last = this.sent.get(topic);
      const isNews = last?.frame !== topic.frame;
      if (isNews && last && nowMs - last.atMs < (this.options.delayMs ?? 0)) continue;
      this.queue.delete(topic);
      if (!isNews) continue;
      this.sent.set(topic, { frame: topic.frame, atMs: nowMs });
      this.output.write(topic.frame);
    }
  }
}
