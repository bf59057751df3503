import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Live } from '#libs/core';
import { Actuator, ControlGuard } from '#libs/nest';
import type { RedisPool } from '#libs/pool';
import { FilterSet } from '../../filters/filter-set.js';
import type { Limiter } from '../limiter.js';
import { Limiters } from '../limiters.js';
import { type OriginOf, originReader } from '../origin.js';
import type { SlidingStore } from '../stores/counter-store.js';
import { LiveStore } from '../stores/live-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import type { RedisStore } from '../stores/redis-store.js';
import { toJson } from './limiting-policy.js';
import { PolicyBook } from './policy-book.js';
import { policyEndpoints } from './policy-endpoints.js';
import { chooseStore, REDIS, type RedisLimiterSettings, redisLimiterSettings } from './redis-limiter-settings.js';
import { redisLimiterFilter } from './redis-limiter.filter.js';
import { SharedChanges } from './shared-changes.js';

/** `zuul.redis-limiter`. Its filter runs while there is a policy, from the settings or from the API. */
@Injectable()
export class RedisLimiter {
  private readonly limiter: Limiter<SlidingStore>;
  private readonly store: LiveStore<SlidingStore>;
  private readonly settings: Live<{ rules: RedisLimiterSettings; originOf: OriginOf }>;
  private book = new PolicyBook({}, {});

  constructor(
    private readonly filters: FilterSet,
    private readonly changes: SharedChanges,
    private readonly clock: Clock,
    settings: Settings,
    limiters: Limiters,
    actuator: Actuator,
    guard: ControlGuard,
  ) {
    this.store = new LiveStore<SlidingStore>(settings.derive(chooseStore), async ({ kind }) =>
      kind === 'redis' ? limiters.openRedis(REDIS) : new MemoryStore(clock),
    );
    this.limiter = limiters.create('redis-limiter', this.store, () => this.describe());
    this.settings = settings.derive((view) => ({
      rules: view.bind(redisLimiterSettings),
      originOf: originReader(view),
    }));
    this.settings.onChange(() => this.rebuild());
    changes.follow({ redis: () => this.redis(), onChange: () => this.rebuild() });
    this.rebuild();
    for (const endpoint of policyEndpoints(guard, () => this.book, changes)) actuator.add(endpoint);
  }

  private describe(): object {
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
    const filter = redisLimiterFilter(rules, policies, originOf, this.limiter, this.clock);
    this.filters.replace('redisLimiter', policies.length > 0 ? [filter] : []);
  }
}
