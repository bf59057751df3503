import { datasourceSettings, readDatasource, SettingsError, type SettingsView } from '#libs/config';
import type { Clock } from '#libs/core';
import { redisSettings } from '#libs/pool';
import type { Limiters } from '../limiters.js';
import { consulAgent } from '../stores/consul-settings.js';
import type { CounterStore } from '../stores/counter-store.js';
import { redisIfNamed, type StoreChoice } from '../stores/live-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import { ratelimitSettings } from './ratelimit-settings.js';

/** The pool's name in `dyno.<name>.*`, and Spring's default server. */
const REDIS = { name: 'ratelimit', otherwise: { host: '127.0.0.1', port: 6379 } };

/** Reads the chosen store's own keys too, so that a wrong one stops the start or the refresh. */
export function chooseStore(view: SettingsView): StoreChoice | undefined {
  const { enabled, store: kind, grid, storeTimeout } = view.bind(ratelimitSettings);
  if (!enabled) return undefined;
  if (!kind) return redisIfNamed(view, REDIS.name);
  if (kind === 'consul') return { kind, agent: consulAgent(view), timeoutMs: storeTimeout };
  if (kind === 'redis') redisSettings(view, REDIS.name, REDIS);
  if (kind !== 'postgresql') return { kind };
  const { url, hikari, ...login } = view.bind(datasourceSettings);
  if (!url) {
    const needed = 'spring.datasource.url, such as jdbc:postgresql://localhost:5432/limits';
    const key = grid ? 'bucket4j-store' : 'repository';
    throw new SettingsError('INVALID_SETTING', `zuul.ratelimit.${key} is "JPA", which needs ${needed}`);
  }
  return { kind, datasource: readDatasource({ url, ...login }), poolSize: hikari.maximumPoolSize };
}

export async function openStore(choice: StoreChoice, limiters: Limiters, clock: Clock): Promise<CounterStore> {
  if (choice.kind === 'consul') {
    const { ConsulStore } = await import('../stores/consul-store.js');
    return new ConsulStore(choice.agent, choice.timeoutMs, clock, limiters.log);
  }
  if (choice.kind !== 'postgresql') return choice.kind === 'redis' ? limiters.openRedis(REDIS) : new MemoryStore(clock);
  const { PostgresStore } = await import('../stores/postgres-store.js');
  return new PostgresStore(choice.datasource, choice.poolSize, clock);
}
