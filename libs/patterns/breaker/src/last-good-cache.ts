import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { type Clock, type Logger, messageOf, silentLogger, systemClock, within } from '#libs/core';

/** Where replicas keep entries for each other. The Redis pool of `#libs/pool` is one. */
interface SharedStore {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string, ttlMs: number): Promise<void>;
}

interface Sharing<T> {
  /** Without a store the cache is in memory only. */
  readonly store: SharedStore | undefined;
  /** Goes before each key in the store. */
  readonly prefix: string;
  /** Values travel as JSON. One that comes back in another shape is ignored. */
  readonly schema: z.ZodType<T>;
  /** How long the store keeps an entry: `maxAgeMs`, or else a day. */
  readonly ttlMs?: number;
  /** How long `recall` waits for the store before it answers from memory. 200 unless set. */
  readonly waitMs?: number;
}

interface LastGoodOptions<T> {
  readonly maxEntries: number;
  /** A second bound, which needs `sizeOf`. A value larger than this is not kept. */
  readonly maxBytes?: number;
  readonly sizeOf?: (value: T) => number;
  /** Older values are not recalled. No limit unless set. */
  readonly maxAgeMs?: number;
  readonly shared?: Sharing<T>;
  readonly clock?: Clock;
  readonly log?: Logger;
}

interface Entry<T> {
  readonly value: T;
  readonly epochMs: number;
}

const DAY_MS = 86_400_000;

/** What replicas store. An entry without a value says that the key was forgotten at that time. */
const storedEntry = z.object({ epochMs: z.number(), value: z.unknown().optional() });

/** The last value that a call gave, for its fallback to serve. A failing store never fails or holds up a call. */
export class LastGoodCache<T> {
  private readonly entries: LRUCache<string, Entry<T>>;
  private readonly clock: Clock;
  private storeIsFailing = false;

  constructor(private readonly options: LastGoodOptions<T>) {
    const { maxEntries, maxBytes, sizeOf } = options;
    if (maxBytes !== undefined && !sizeOf) throw new TypeError('A LastGoodCache with maxBytes needs sizeOf too');
    const sizeCalculation = ({ value }: Entry<T>): number => Math.max(1, Math.ceil(sizeOf?.(value) ?? 1));
    this.entries = new LRUCache({
      max: maxEntries,
      ...(maxBytes !== undefined && { maxSize: maxBytes, sizeCalculation }),
    });
    this.clock = options.clock ?? systemClock;
  }

  remember(key: string, value: T): void {
    const entry = { value, epochMs: this.clock.epochMs() };
    this.entries.set(key, entry);
    this.share(key, entry);
  }

  /** For a value that is known to be gone. Other replicas then stop recalling their own copy too. */
  forget(key: string): void {
    this.entries.delete(key);
    this.share(key, { epochMs: this.clock.epochMs() });
  }

  /** The newer of what this process and the store hold. */
  async recall(key: string): Promise<{ value: T; ageMs: number } | undefined> {
    const { shared, maxAgeMs = Infinity } = this.options;
    const stored = shared?.store && (await this.fetch(shared.store, shared, key));
    const own = this.entries.get(key);
    const entry = stored && (!own || stored.epochMs > own.epochMs) ? stored : own;
    if (!entry || !('value' in entry)) return undefined;
    const ageMs = Math.max(0, this.clock.epochMs() - entry.epochMs);
    return ageMs <= maxAgeMs ? { value: entry.value, ageMs } : undefined;
  }

  private share(key: string, entry: Entry<T> | { epochMs: number }): void {
    const { shared, maxAgeMs } = this.options;
    if (!shared?.store) return;
    const { store, prefix, ttlMs = maxAgeMs ?? DAY_MS } = shared;
    void this.tolerate(() => store.set(prefix + key, JSON.stringify(entry), ttlMs));
  }

  private async fetch(
    store: SharedStore,
    { prefix, schema, waitMs = 200 }: Sharing<T>,
    key: string,
  ): Promise<Entry<T> | { epochMs: number } | undefined> {
    const reading = this.tolerate(() => store.get(prefix + key));
    const text = await within(this.clock, waitMs, reading, () => undefined);
    if (text === undefined) return undefined;
    try {
      const { epochMs, value } = storedEntry.parse(JSON.parse(text));
      return value === undefined ? { epochMs } : { epochMs, value: schema.parse(value) };
    } catch {
      return undefined;
    }
  }

  private async tolerate<Result>(use: () => Promise<Result>): Promise<Result | undefined> {
    const { log = silentLogger } = this.options;
    try {
      const result = await use();
      this.storeIsFailing = false;
      return result;
    } catch (error) {
      if (!this.storeIsFailing) log.warn(`The shared cache failed, so memory alone serves: ${messageOf(error)}`);
      this.storeIsFailing = true;
      return undefined;
    }
  }
}
