import type { Draw } from './token-bucket.js';

export interface Count {
  /** With what was just added. */
  readonly used: number;
  /** The time until the window ends, or in a sliding one until its oldest request leaves it, or until a bucket has enough. */
  readonly resetMs: number;
  /** The time until a bucket is full again. */
  readonly fullInMs?: number;
}

/** Each call is atomic, whoever else shares the store. Windows are whole seconds. */
export interface CounterStore {
  /** Adds to a counter whose window starts with its first use. */
  add(key: string, points: number, windowMs: number): Promise<Count>;
  /** Takes tokens from a bucket. */
  draw(key: string, draw: Draw): Promise<Count>;
  close(): void | Promise<void>;
}

export interface SlidingStore extends CounterStore {
  /** Counts a request among those of the last `windowMs`. One past `limit` is reported, and not remembered. */
  admit(key: string, limit: number, windowMs: number): Promise<Count>;
}
