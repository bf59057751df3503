import { resolve } from 'node:path';
import type { SettingsView } from '#libs/config';
import type { Clock, Logger } from '#libs/core';
import type { Store } from '#libs/hal';
import type { Connection } from '../connection.js';
import { mongoSettings, storeSettings } from '../settings.js';

/** MongoDB if the settings name one, and otherwise the embedded store. Only the chosen driver is loaded. */
export async function openStore(
  settings: SettingsView,
  { clock, log }: { clock: Clock; log: Logger },
): Promise<Store<Connection>> {
  const { uri, database } = settings.bind(mongoSettings);
  const { dataDir, maxEmbeddedFlights, databaseTimeout } = settings.bind(storeSettings);
  if (uri) {
    const { openMongoStore } = await import('./mongo-store.js');
    return openMongoStore({ uri, database, timeoutMs: databaseTimeout, clock, log });
  }
  const { openEmbeddedStore } = await import('./embedded-store.js');
  const folder = resolve(dataDir);
  const store = await openEmbeddedStore({ folder, maxFlights: maxEmbeddedFlights, clock, log });
  log.info(`spring.data.mongodb.uri is not set, so flights are kept by NeDB in ${folder}, for this one instance only`);
  return store;
}
