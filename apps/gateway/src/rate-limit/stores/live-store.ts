import type { Live } from '#libs/core';
import { connectRedis } from '#libs/pool';
import type { Platform } from '#libs/service';
import type { CounterStore } from './counter-store.js';
import type { RedisStore } from './redis-store.js';

/** Plain data, so that a refresh that leaves it alone keeps the store and its counters. */
export interface StoreChoice {
  readonly kind: 'memory' | 'redis' | 'postgresql';
}

/** A store that follows the settings. A choice of undefined means that none is needed. */
export class LiveStore<Store extends CounterStore, Choice extends StoreChoice = StoreChoice> {
  private store: Promise<Store> | undefined;

  constructor(
    private readonly choice: Live<Choice | undefined>,
    private readonly open: (choice: Choice) => Promise<Store>,
  ) {
    this.follow();
    choice.onChange(() => this.follow());
  }

  get kind(): StoreChoice['kind'] | undefined {
    return this.choice.current?.kind;
  }

  /** Undefined for a request that began before a refresh switched the limits off. */
  get current(): Promise<Store> | undefined {
    return this.store;
  }

  async close(): Promise<void> {
    await this.store?.then((store) => store.close()).catch(() => {});
  }

  private follow(): void {
    void this.close();
    const { current } = this.choice;
    this.store = current && this.open(current);
    // Whoever uses the store reports why it did not open.
    this.store?.catch(() => {});
  }
}

type RedisKeys = Pick<Parameters<typeof connectRedis>[0], 'name' | 'server' | 'otherwise'>;

export async function openRedisStore(platform: Platform, keys: RedisKeys): Promise<RedisStore> {
  const { settings, clock } = platform;
  const [{ RedisStore }, pool] = await Promise.all([
    import('./redis-store.js'),
    connectRedis({ ...keys, settings, clock, log: platform.logger('gateway.ratelimit') }),
  ]);
  if (!pool) throw new Error('The settings name no Redis server');
  return new RedisStore(pool);
}
