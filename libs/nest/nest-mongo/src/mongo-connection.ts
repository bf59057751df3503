import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Db } from 'mongodb';
import { Settings } from '#libs/config';
import { maskUrl } from '#libs/core';
import { DatabaseMonitor, databaseSettings, mongoSettings, ownDatabaseOf, StoreUnavailableError } from '#libs/hal';
import { AppIdentity, Links, Logs } from '#libs/nest';
import { mongoClient, monitoredAs, unusableUri } from './mongo-client.js';
import { monitoredDb } from './monitored-db.js';

const NO_URI = 'spring.data.mongodb.uri is not set. Set it to a server, as in mongodb://127.0.0.1:27017, and restart';
/** The driver makes no `Db` without an address. This one is never dialled. */
const NOWHERE = 'mongodb://unset.invalid';

/** The driver connects at the first call, and again after a loss, so the app never waits for it. */
@Injectable()
export class MongoConnection implements OnApplicationShutdown {
  readonly db: Db;

  constructor(settings: Settings, app: AppIdentity, monitor: DatabaseMonitor, links: Links, logs: Logs) {
    const { uri, database } = settings.bind(mongoSettings);
    const log = logs.logger('store');
    const namesDatabase = !settings.isOffered('spring.data.mongodb.uri') && /^[^/]*\/\/[^/]*\/[^?]/.test(uri ?? '');
    let db: Db;
    try {
      const client = mongoClient(uri || NOWHERE, settings.bind(databaseSettings).databaseTimeout);
      db = client.db(database ?? (namesDatabase ? undefined : ownDatabaseOf(app)));
    } catch (cause) {
      throw unusableUri(uri ?? '', cause);
    }
    if (uri) {
      links.declare('mongo', uri);
      log.info(`The data is kept by MongoDB at ${maskUrl(uri)}, in the database ${db.databaseName}`);
      this.db = monitoredDb(db, monitor.watch({ health: 'mongo', subject: '', ...monitoredAs(db) }));
      return;
    }
    const refuse = (): Promise<never> => Promise.reject(new StoreUnavailableError('MongoDB', NO_URI));
    const remote = { serviceName: 'mongodb' };
    const call = monitor.watch({ ...monitoredAs(db), health: 'mongo', subject: '', remote, ping: refuse });
    links.explain('mongo', 'spring.data.mongodb.uri is not set');
    log.warn(`MongoDB is not available: ${NO_URI}`);
    this.db = monitoredDb(db, (operation, _work, collection) => call(operation, refuse, collection));
  }

  onApplicationShutdown(): Promise<void> {
    return this.db.client.close();
  }
}
