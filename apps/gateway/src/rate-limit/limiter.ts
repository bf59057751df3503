import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type Clock, CodedError, type Logger, maskUrl, messageOf, within } from '#libs/core';
import type { RateLimitExceeded, RequestContext } from '../filters/filter.js';
import type { Hooks } from './hooks.js';
import type { Count, CounterStore } from './stores/counter-store.js';
import type { LiveStore } from './stores/live-store.js';

/** One use of one counter. */
export interface Charge<Store> {
  /** Who is charged. */
  readonly key: string;
  /** Which of their counters. */
  readonly counter: string;
  /** Past this, the counter refuses until its window moves on. */
  readonly limit: number;
  /** How long a store on the network may take. */
  readonly timeoutMs: number;
  /** The length of a sliding window, which counts a request for all of that time. */
  readonly slidingMs?: number;
  apply(store: Store, storeKey: string): Promise<Count>;
}

interface LimiterOptions<Store extends CounterStore> {
  readonly name: string;
  readonly store: Pick<LiveStore<Store>, 'current' | 'kind'>;
  readonly hooks: Hooks;
  readonly clock: Clock;
  readonly log: Logger;
}

const LONGEST_KEY = 200;
const REFUSALS = { kept: 10_000, forMs: 1000 };
const WARN_EVERY_MS = 30_000;

/** Keys hold text from requests. A long or odd one is hashed, so that no store can be made to choke on it. */
function storeKeyOf({ key, counter }: Charge<unknown>): string {
  if (key.length <= LONGEST_KEY && /^[ -~]*$/.test(key)) return `${key}:${counter}`;
  return `${/^[ -~]{0,100}/.exec(key)?.[0]}#${createHash('sha256').update(key).digest('hex')}:${counter}`;
}

/** What every kind of limit counts with. A store that fails or is slow lets the request pass. */
export class Limiter<Store extends CounterStore> {
  readonly totals = { admitted: 0, refused: 0, storeErrors: 0 };
  /** When the last window ends in which a request was counted. */
  windowsEndMs = -Infinity;
  private failure: { readonly store: unknown; readonly message: string } | undefined;
  private warnedAtMs = -Infinity;
  /** A flood that reached the store would slow it past its timeout, and then be let through. */
  private readonly refusals = new LRUCache<string, { used: number; endMs: number; untilMs: number }>({
    maxSize: REFUSALS.kept,
    sizeCalculation: () => 1,
  });

  constructor(private readonly options: LimiterOptions<Store>) {}

  /** Why the store last failed, until it answers again or is replaced. */
  get problem(): string | undefined {
    return this.failure?.store === this.options.store.current ? this.failure?.message : undefined;
  }

  keyFor(context: RequestContext, defaultKey: string): string {
    return this.options.hooks.key(context, defaultKey);
  }

  /** Undefined if the store gave no answer. */
  async charge(charge: Charge<Store>): Promise<Count | undefined> {
    const { current, kind } = this.options.store;
    if (!current) return undefined;
    const storeKey = storeKeyOf(charge);
    try {
      const store = await current;
      const count = await (kind === 'memory' ? charge.apply(store, storeKey) : this.askRemote(store, storeKey, charge));
      const countedForMs = charge.slidingMs ?? count.fullInMs ?? count.resetMs;
      this.windowsEndMs = Math.max(this.windowsEndMs, this.options.clock.nowMs() + countedForMs);
      return count;
    } catch (error) {
      this.recordFailure(error, charge.key);
      return undefined;
    }
  }

  recordAdmitted(): void {
    this.totals.admitted++;
  }

  recordExceeded(event: RateLimitExceeded, context: RequestContext): void {
    this.totals.refused++;
    this.options.hooks.exceeded(event, context);
  }

  private async askRemote(store: Store, storeKey: string, charge: Charge<Store>): Promise<Count> {
    const { clock } = this.options;
    const startMs = clock.nowMs();
    const refusal = this.refusals.get(storeKey);
    if (refusal && refusal.used > charge.limit && startMs < refusal.untilMs) {
      return { used: refusal.used, resetMs: Math.ceil(refusal.endMs - startMs) };
    }
    const count = await within(clock, charge.timeoutMs, charge.apply(store, storeKey), () =>
      Promise.reject(new CodedError('STORE_TIMEOUT', `no answer within ${charge.timeoutMs} ms`)),
    );
    if (count.used > charge.limit) {
      const untilMs = startMs + Math.min(count.resetMs, REFUSALS.forMs);
      this.refusals.set(storeKey, { used: count.used, endMs: startMs + count.resetMs, untilMs });
    }
    this.failure = undefined;
    return count;
  }

  private recordFailure(error: unknown, key: string): void {
    const { clock, log, hooks, name, store } = this.options;
    this.totals.storeErrors++;
    const message = maskUrl(messageOf(error));
    this.failure = { store: store.current, message };
    if (clock.nowMs() - this.warnedAtMs >= WARN_EVERY_MS) {
      this.warnedAtMs = clock.nowMs();
      log.warn(`${name} lets requests pass uncounted, as its ${store.kind} store failed: ${message}`);
    }
    hooks.storeError(error, key);
  }
}

/** Names a counter after what its rule says, so that all gateways agree on the name. */
export const counterId = (says: string): string => createHash('sha256').update(says).digest('hex').slice(0, 8);

/** In whole seconds, and never so early that the caller is refused again. */
export const retryAfter = (resetMs: number): string => String(Math.max(1, Math.ceil(resetMs / 1000)));
