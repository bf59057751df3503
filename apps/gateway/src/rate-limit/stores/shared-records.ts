import { z } from 'zod';
import { CodedError, tryParseJson } from '#libs/core';
import type { Count } from './counter-store.js';
import { type Draw, drawFrom } from './token-bucket.js';

/** A record, and the time after which it says no more than its absence would. */
export interface Written {
  readonly text: string;
  readonly expiresAtMs: number;
}

export interface Reading {
  readonly text: string | undefined;
  /** Since 1970, by the store's clock if it has one. */
  readonly nowMs: number;
  /** Compare-and-set: false, and nothing is written, if the record has changed since this reading. */
  replace(next: Written): Promise<boolean>;
}

/** May be run again, on a newer record. It gives no `next` if the record can stay as it is. */
type Change = (record: unknown, nowMs: number) => { count: Count; next?: { record: object; expiresAtMs: number } };

interface Waiter {
  readonly change: Change;
  resolve(count: Count): void;
  reject(error: unknown): void;
}

/** Consul takes 200 connections from one address, which several gateways may share. */
const MOST_KEYS_AT_ONCE = 16;
const MOST_WAITING = 10_000;
const MOST_TRIES = 100;

const counterRecord = z.object({ used: z.int().min(0), endMs: z.int() });
const levelRecord = z.object({ tokens: z.int().min(0), parts: z.int().min(0), atMs: z.int() });

/**
 * Runs a rule here, on a record that other gateways change too: read, work out, compare-and-set, and again if another
 * was first. All requests that wait for one key share one write, so only gateways compete, however many callers there are.
 */
export class SharedRecords {
  /** By key, in the order of their turns. */
  private readonly waiting = new Map<string, Waiter[]>();
  private readonly busyKeys = new Set<string>();
  private unanswered = 0;

  constructor(private readonly read: (key: string) => Promise<Reading>) {}

  add(key: string, points: number, windowMs: number): Promise<Count> {
    return this.change(key, (record, nowMs) => {
      const stored = counterRecord.safeParse(record).data;
      const before = stored && stored.endMs > nowMs ? stored : { used: 0, endMs: nowMs + windowMs };
      const after = { ...before, used: before.used + points };
      const next = before === stored && points === 0 ? undefined : { record: after, expiresAtMs: after.endMs };
      return { count: { used: after.used, resetMs: after.endMs - nowMs }, next };
    });
  }

  draw(key: string, draw: Draw): Promise<Count> {
    return this.change(key, (record, nowMs) => {
      const { count, next } = drawFrom(levelRecord.safeParse(record).data, draw, nowMs);
      return { count, next: next && { record: next, expiresAtMs: nowMs + count.fullInMs } };
    });
  }

  private change(key: string, change: Change): Promise<Count> {
    if (this.unanswered >= MOST_WAITING)
      return Promise.reject(new CodedError('STORE_BUSY', `${MOST_WAITING} requests are waiting for it already`));
    this.unanswered++;
    return new Promise<Count>((resolve, reject) => {
      const waiters = this.waiting.get(key) ?? [];
      waiters.push({ change, resolve, reject });
      this.waiting.set(key, waiters);
      this.startTurns();
    }).finally(() => this.unanswered--);
  }

  private startTurns(): void {
    for (const [key, waiters] of this.waiting) {
      if (this.busyKeys.size >= MOST_KEYS_AT_ONCE) return;
      if (this.busyKeys.has(key)) continue;
      this.waiting.delete(key);
      this.busyKeys.add(key);
      void this.serve(key, waiters)
        .catch((error: unknown) => waiters.forEach((waiter) => waiter.reject(error)))
        .finally(() => {
          this.busyKeys.delete(key);
          this.startTurns();
        });
    }
  }

  private async serve(key: string, waiters: Waiter[]): Promise<void> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const reading = await this.read(key);
      let record = reading.text === undefined ? undefined : tryParseJson(reading.text);
      let expiresAtMs: number | undefined;
      const answers = waiters.map((waiter) => {
        const { count, next } = waiter.change(record, reading.nowMs);
        if (next) ({ record, expiresAtMs } = next);
        return () => waiter.resolve(count);
      });
      if (expiresAtMs === undefined || (await reading.replace({ text: JSON.stringify(record), expiresAtMs })))
        return answers.forEach((answer) => answer());
    }
    throw new CodedError('STORE_BUSY', `other gateways changed a counter first, ${MOST_TRIES} times in a row`);
  }
}
