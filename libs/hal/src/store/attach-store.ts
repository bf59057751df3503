import type { DatabaseFaults } from '#libs/chaos';
import { type HealthCheck, type Logger, messageOf } from '#libs/core';
import type { Meter } from '#libs/service';
import type { Tracing } from '#libs/tracing';
import { type Fields, type Repository, StoreUnavailableError } from './repository.js';
import type { Store } from './store.js';

/** The parts of a running app that a store reports to. */
interface Host {
  readonly tracing: Tracing;
  logger(name: string): Logger;
  addHealthCheck(name: string, check: HealthCheck): void;
  addMeter(meter: Meter): void;
  databaseFaults(): DatabaseFaults;
  onShutdown(task: () => Promise<void>): void;
}

type Watch = <T>(work: Promise<T>) => Promise<T>;

/** Logs the start and the end of an outage, not each call that fails in it. */
function outageWatch(log: Logger): Watch {
  let isDown = false;
  return async (work) => {
    try {
      const result = await work;
      if (isDown) log.info('The database answers again');
      isDown = false;
      return result;
    } catch (error) {
      if (error instanceof StoreUnavailableError && !isDown) {
        log.warn(`Requests get 503 until the database is back. ${error.message}`);
        isDown = true;
      }
      throw error;
    }
  };
}

/** Counts the store's calls by whether the database answered. */
function countingWatch(host: Host, system: string, watch: Watch): Watch {
  const counts = { SUCCESS: 0, ERROR: 0 };
  host.addMeter({
    name: 'db.calls',
    description: 'Calls to the database',
    kind: 'counter',
    read: () => Object.entries(counts).map(([outcome, value]) => ({ tags: { system, outcome }, value })),
  });
  return (work) => {
    work.then(
      () => counts.SUCCESS++,
      (error) => counts[error instanceof StoreUnavailableError ? 'ERROR' : 'SUCCESS']++,
    );
    return watch(work);
  };
}

const injectedOutage = ({ remote }: Pick<Store<Fields>, 'remote'>): Promise<never> =>
  Promise.reject(new StoreUnavailableError(remote.serviceName, 'the connection to it was cut off'));

/** Puts one CLIENT span around each operation. No stored value goes into a span. */
function traced<F extends Fields>(
  store: Store<F>,
  subject: string,
  tracing: Tracing,
  faults: DatabaseFaults,
  watch: Watch,
): Repository<F> {
  const { repository, remote } = store;
  const inSpan = <T>(operation: string, work: () => Promise<T>): Promise<T> => {
    const tags = { 'db.system': remote.serviceName, 'db.operation': operation };
    return tracing.trace(`${operation} ${subject}`, { kind: 'CLIENT', remote, tags }, (span) =>
      watch(faults.failsCall(span) ? injectedOutage(store) : work()),
    );
  };
  return {
    isId: (text) => repository.isId(text),
    page: (request) => inSpan('list', () => repository.page(request)),
    findLike: (examples) => inSpan('find', () => repository.findLike(examples)),
    get: (id) => inSpan('get', () => repository.get(id)),
    insert: (fields, id) => inSpan('insert', () => repository.insert(fields, id)),
    insertMissing: (items) => inSpan('import', () => repository.insertMissing(items)),
    replace: (id, fields, expected) => inSpan('replace', () => repository.replace(id, fields, expected)),
    delete: (id) => inSpan('delete', () => repository.delete(id)),
  };
}

/** Makes the store part of the app's health, log, metrics, faults and shutdown, and returns its repository with tracing. */
export function attachStore<F extends Fields>(
  host: Host,
  store: Store<F>,
  names: { readonly health: string; readonly subject: string },
): Repository<F> {
  const details = { database: store.remote.serviceName };
  const watch = outageWatch(host.logger('store'));
  const faults = host.databaseFaults();
  host.addHealthCheck(names.health, () =>
    watch(faults.isDown() ? injectedOutage(store) : store.ping()).then(
      () => ({ status: 'UP', details }),
      (error) => ({ status: 'DOWN', details: { ...details, error: messageOf(error) } }),
    ),
  );
  host.onShutdown(() => store.close());
  return traced(store, names.subject, host.tracing, faults, countingWatch(host, store.remote.serviceName, watch));
}
