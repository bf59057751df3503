import type { Clock } from '#libs/core';
import type { Lease } from './lease.js';

export type ChangeKind = 'registered' | 'updated' | 'overridden' | 'released' | 'cancelled' | 'evicted';

interface Change {
  readonly kind: ChangeKind;
  readonly lease: Lease;
  readonly atMs: number;
}

/** Past this, the oldest changes go early. A client that needed them notices, and fetches everything. */
const MAX_CHANGES = 50_000;
/** So they do past this, for the records that only the log still holds. */
const MAX_BYTES_OF_DEPARTED = 32 * 2 ** 20;

const departedBytesOf = ({ kind, lease }: Change): number =>
  kind === 'cancelled' || kind === 'evicted' ? lease.bytes : 0;

/** The recent changes, in order. Deltas and pushes are both read from it. */
export class ChangeLog {
  private changes: Change[] = [];
  private dropped = 0;
  private departedBytes = 0;
  private readonly listeners: (() => void)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly retentionMs: () => number,
  ) {}

  /** How many changes there have ever been. */
  get version(): number {
    return this.dropped + this.changes.length;
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  add(kind: ChangeKind, lease: Lease): void {
    const change = { kind, lease, atMs: this.clock.nowMs() };
    this.changes.push(change);
    this.departedBytes += departedBytesOf(change);
    if (this.changes.length > MAX_CHANGES) this.drop(MAX_CHANGES / 10);
    while (this.departedBytes > MAX_BYTES_OF_DEPARTED) this.drop(Math.ceil(this.changes.length / 10));
    for (const listener of this.listeners) listener();
  }

  /** Forgets the changes that are past their time, and returns the oldest version that `since` can still answer. */
  sweep(): number {
    const horizonMs = this.clock.nowMs() - this.retentionMs();
    const firstKept = this.changes.findIndex(({ atMs }) => atMs >= horizonMs);
    if (firstKept !== 0) this.drop(firstKept < 0 ? this.changes.length : firstKept);
    return this.dropped;
  }

  knows(version: number): boolean {
    return Number.isInteger(version) && version >= this.dropped && version <= this.version;
  }

  /** Each instance that changed after `version`, once, in its latest state. */
  since(version: number): Lease[] {
    const later = this.changes.slice(Math.max(version - this.dropped, 0));
    return [...new Map(later.map(({ lease }) => [lease.key, lease])).values()];
  }

  latest(count: number): (Change & { readonly ageMs: number })[] {
    const latest = this.changes.slice(-count).reverse();
    return latest.map((change) => ({ ...change, ageMs: this.clock.nowMs() - change.atMs }));
  }

  private drop(count: number): void {
    for (const change of this.changes.splice(0, count)) this.departedBytes -= departedBytesOf(change);
    this.dropped += count;
  }
}
