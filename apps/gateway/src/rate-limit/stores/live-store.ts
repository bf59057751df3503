import type { Datasource, SettingsView } from '#libs/config';
import type { Live } from '#libs/core';
import { type RedisServer, redisSettings } from '#libs/pool';
import type { ConsulAgent } from './consul-settings.js';
import type { CounterStore } from './counter-store.js';

/** Plain data, so that a refresh that leaves it alone keeps the store and its counters. */
export type StoreChoice =
  | { readonly kind: 'memory' | 'redis' }
  | { readonly kind: 'postgresql'; readonly datasource: Datasource; readonly poolSize: number }
  | { readonly kind: 'consul'; readonly agent: ConsulAgent; readonly timeoutMs: number };

/** Redis, if any key names a server for the pool of this name, and else memory. */
export function redisIfNamed(view: SettingsView, name: string, server?: RedisServer): StoreChoice {
  const { hosts, topologyUrl } = redisSettings(view, name, { server });
  return { kind: hosts.length > 0 || topologyUrl ? 'redis' : 'memory' };
}

const SHARED = { redis: 'Redis', postgresql: 'PostgreSQL', consul: 'Consul' };

export const describeStore = (kind: StoreChoice['kind']): string =>
  kind === 'memory'
    ? 'memory, which is not shared: each gateway admits the whole limit'
    : `${SHARED[kind]}, which is shared: the gateways that use it admit the limit between them`;

/** A store that follows the settings. A choice of undefined means that none is needed. */
export class LiveStore<Store extends CounterStore> {
  /** Undefined for a request that began before a refresh switched the limits off. */
  current: Promise<Store> | undefined;

  constructor(
    private readonly choice: Live<StoreChoice | undefined>,
    private readonly open: (choice: StoreChoice) => Promise<Store>,
  ) {
    this.follow();
    choice.onChange(() => this.follow());
  }

  get kind(): StoreChoice['kind'] | undefined {
    return this.choice.current?.kind;
  }

  async close(): Promise<void> {
    await this.current?.then((store) => store.close()).catch(() => {});
  }

  private follow(): void {
    void this.close();
    const choice = this.choice.current;
    this.current = choice && this.open(choice);
    // Whoever uses the store reports why it did not open.
    this.current?.catch(() => {});
  }
}
