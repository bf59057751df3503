import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Clock } from '#libs/core';
import type { ChangeLog } from '../leases/change-log.js';
import { type Format, type Listing, renderApplications } from './rendering.js';

interface Entry {
  readonly body: Promise<Buffer>;
  readonly freshUntilMs: number;
}

const MAX_ENTRIES = 16;

/**
 * Shares one rendering among the clients that ask for the same list. Every change empties it, so it never lags.
 * Heartbeats do not, so the time of the last one may be behind: by a millisecond for each instance listed.
 */
export class ListingCache {
  private readonly entries = new Map<string, Entry>();

  constructor(
    changes: ChangeLog,
    private readonly clock: Clock,
  ) {
    changes.onChange(() => this.entries.clear());
  }

  get(name: string, format: Format, zipped: boolean, list: () => Listing): Promise<Buffer> {
    const key = `${name} ${format.syntax} ${format.compact} ${zipped}`;
    const kept = this.entries.get(key);
    if (kept && this.clock.nowMs() < kept.freshUntilMs) return kept.body;
    const listing = list();
    const plain = renderApplications(listing, format);
    const body = zipped ? promisify(gzip)(plain) : Promise.resolve(plain);
    if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
    this.entries.set(key, { body, freshUntilMs: this.clock.nowMs() + listing.leases.length });
    return body;
  }
}
