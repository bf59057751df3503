import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { Clock } from '#libs/core';
import { Registry } from '../leases/registry.js';
import { type Format, renderApplications } from './rendering.js';

interface Entry {
  readonly body: Promise<Buffer>;
  readonly freshUntilMs: number;
}

const MAX_ENTRIES = 16;

/**
 * Shares one rendering among the clients that ask for the same list. Every change empties it, so it never lags.
 * Heartbeats do not, so the time of the last one may be behind: by a millisecond for each instance listed.
 */
@Injectable()
export class ListingCache {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {
    registry.changes.onChange(() => this.entries.clear());
  }

  /** All instances, or those that have changed since a version. */
  get(since: number | 'all', format: Format, zipped: boolean): Promise<Buffer> {
    const key = `${since} ${format.syntax} ${format.compact} ${zipped}`;
    const kept = this.entries.get(key);
    if (kept && this.clock.nowMs() < kept.freshUntilMs) return kept.body;
    const { changes, hashcode } = this.registry;
    const [version, leases] = since === 'all' ? [1, this.registry.leases()] : [changes.version, changes.since(since)];
    const plain = renderApplications({ version, hashcode, leases }, format);
    const body = zipped ? promisify(gzip)(plain) : Promise.resolve(plain);
    if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
    this.entries.set(key, { body, freshUntilMs: this.clock.nowMs() + leases.length });
    return body;
  }
}
