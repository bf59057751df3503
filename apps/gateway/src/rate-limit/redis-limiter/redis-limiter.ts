import type { Live } from '#libs/core';
import type { RedisPool } from '#libs/pool';
import type { Platform } from '#libs/service';
import type { GatewayFilter } from '../../filters/context.js';
import type { FilterSource } from '../../filters/filter-set.js';
import type { LimitFeature } from '../feature.js';
import type { Hooks } from '../hooks.js';
import { Limiter } from '../limiter.js';
import { type OriginOf, originReader } from '../origin.js';
import type { SlidingStore } from '../stores/counter-store.js';
import { LiveStore, openRedisStore } from '../stores/live-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import type { RedisStore } from '../stores/redis-store.js';
import { toJson } from './limiting-policy.js';
import { PolicyBook } from './policy-book.js';
import { policyEndpoints } from './policy-endpoints.js';
import { chooseStore, REDIS, type RedisLimiterSettings, redisLimiterSettings } from './redis-limiter-settings.js';
import { redisLimiterFilter } from './redis-limiter.filter.js';
import { SharedChanges } from './shared-changes.js';

/** `zuul.redis-limiter`. Its filter is in the chain while there is a policy, from the settings or from the API. */
export class RedisLimiter implements LimitFeature, FilterSource {
  readonly name = 'redis-limiter';
  readonly filters: FilterSource = this;
  readonly limiter: Limiter<SlidingStore>;
  current: readonly GatewayFilter[] = [];
  private readonly store: LiveStore<SlidingStore>;
  private readonly changes: SharedChanges;
  private readonly settings: Live<{ rules: RedisLimiterSettings; originOf: OriginOf }>;
  private readonly listeners = new Set<(filters: readonly GatewayFilter[]) => void>();
  private book = new PolicyBook({}, {});

  constructor(
    private readonly platform: Platform,
    hooks: Hooks,
  ) {
    const { settings, clock } = platform;
    this.store = new LiveStore<SlidingStore>(settings.derive(chooseStore), async ({ kind }) =>
      kind === 'redis' ? openRedisStore(platform, REDIS) : new MemoryStore(clock),
    );
    platform.onShutdown(() => this.store.close());
    const log = platform.logger('gateway.ratelimit');
    this.limiter = new Limiter({ name: 'zuul.redis-limiter', store: this.store, hooks, clock, log });
    this.settings = settings.derive((view) => ({
      rules: view.bind(redisLimiterSettings),
      originOf: originReader(view),
    }));
    this.changes = new SharedChanges(
      platform,
      () => this.redis(),
      () => this.rebuild(),
    );
    this.settings.onChange(() => this.rebuild());
    this.rebuild();
    for (const endpoint of policyEndpoints(platform, () => this.book, this.changes)) platform.addEndpoint(endpoint);
  }

  onChange(listener: (filters: readonly GatewayFilter[]) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  describe(): object {
    const { book } = this;
    const policies = book.policies.map((each) => ({
      ...toJson(each),
      source: book.isFromSettings(each) ? 'settings' : 'api',
    }));
    return { store: this.store.kind, policies };
  }

  private redis(): { pool: Promise<RedisPool>; key: string } | undefined {
    const { kind, current } = this.store;
    if (kind !== 'redis' || !current) return undefined;
    const pool = current.then((store) => (store as RedisStore).pool);
    pool.catch(() => {});
    return { pool, key: this.settings.current.rules.channel };
  }

  private rebuild(): void {
    const { rules, originOf } = this.settings.current;
    const { policies } = (this.book = new PolicyBook(rules.policyMap, this.changes.current));
    const parts = { rules, policies, originOf, limiter: this.limiter, clock: this.platform.clock };
    this.current = policies.length > 0 ? [redisLimiterFilter(parts)] : [];
    for (const listener of this.listeners) listener(this.current);
  }
}
