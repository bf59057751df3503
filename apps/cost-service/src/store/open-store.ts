import { resolve } from 'node:path';
import type { SettingsView } from '#libs/config';
import type { Clock, Logger } from '#libs/core';
import { datasourceSettings } from '#libs/datasource';
import type { Store } from '#libs/hal';
import type { Fare } from '../fare.js';
import { storeSettings } from '../settings.js';
import { openPostgresStore } from './postgres-store.js';

/** The PostgreSQL that the settings name, or else one that this process starts and stops. */
export async function openStore(
  settings: SettingsView,
  { clock, log }: { clock: Clock; log: Logger },
): Promise<Store<Fare>> {
  const { url, username, password, hikari } = settings.bind(datasourceSettings);
  const { dataDir, databaseTimeout } = settings.bind(storeSettings);
  const options = { poolSize: hikari.maximumPoolSize, timeoutMs: databaseTimeout, clock, log };
  if (url) return openPostgresStore({ url, username, password, ...options });

  const folder = resolve(dataDir);
  log.info(`spring.datasource.url is not set, so this instance starts a PostgreSQL of its own in ${folder}`);
  const { startPostgres } = await import('#libs/postgres');
  const server = await startPostgres({ folder });
  const store = await openPostgresStore({ url: server.url, ...options });
  return { ...store, close: () => store.close().finally(() => server.stop()) };
}
