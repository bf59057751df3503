import { SettingsError, type SettingsView } from '#libs/config';
import { redisSettings } from '#libs/pool';
import { connectionUrl, datasourceSettings } from '#libs/datasource';
import type { Platform } from '#libs/service';
import type { CounterStore } from '../stores/counter-store.js';
import { openRedisStore } from '../stores/live-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import { ratelimitSettings } from './ratelimit-settings.js';

type RatelimitStore =
  | { readonly kind: 'memory' }
  | { readonly kind: 'redis' }
  | { readonly kind: 'postgresql'; readonly url: string; readonly poolSize: number };

/** The pool's name in `dyno.<name>.*`, and Spring's default server. */
const REDIS = { name: 'ratelimit', otherwise: { host: '127.0.0.1', port: 6379 } };

/** Reads the chosen store's own keys too, so that a wrong one stops the start or the refresh. */
export function chooseStore(view: SettingsView): RatelimitStore | undefined {
  const { enabled, store: kind } = view.bind(ratelimitSettings);
  if (!enabled) return undefined;
  if (kind === 'redis') redisSettings(view, REDIS.name, REDIS);
  if (kind !== 'postgresql') return { kind };
  const { url, hikari, ...login } = view.bind(datasourceSettings);
  if (!url) {
    const needed = 'spring.datasource.url, such as jdbc:postgresql://localhost:5432/limits';
    throw new SettingsError('INVALID_SETTING', `zuul.ratelimit.repository is "JPA", which needs ${needed}`);
  }
  return { kind, url: connectionUrl({ url, ...login }).href, poolSize: hikari.maximumPoolSize };
}

export async function openStore(choice: RatelimitStore, platform: Platform): Promise<CounterStore> {
  if (choice.kind === 'memory') return new MemoryStore(platform.clock);
  if (choice.kind === 'redis') return openRedisStore(platform, REDIS);
  const { PostgresStore } = await import('../stores/postgres-store.js');
  return new PostgresStore(choice.url, choice.poolSize, platform.clock);
}
