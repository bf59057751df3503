import pg from 'pg';
import type { DataSource, DataSourceOptions, EntityManager } from 'typeorm';
import { type Clock, CodedError, type Logger, maskUrl, messageOf } from '#libs/core';
import { connectionUrl, type Datasource } from '#libs/datasource';
import { type Store, StoreUnavailableError, waitForStore } from '#libs/hal';
import type { Fare } from '../fare.js';
import { FareEntity } from './fare-entity.js';
import { FareRepository } from './fare-repository.js';
import { migrate } from './migrate.js';
import { orm } from './orm.js';
import { classify, isRefusedLogin } from './postgres-errors.js';

interface PostgresOptions extends Datasource {
  readonly poolSize: number;
  readonly timeoutMs: number;
  readonly clock: Clock;
  readonly log: Logger;
}

const LOGIN_GRACE_MS = 10_000;

/** Runs `work` on a pooled connection. One that timed out may never answer again, so it does not go back. */
async function withConnection<T>(dataSource: DataSource, work: (manager: EntityManager) => Promise<T>): Promise<T> {
  const runner = dataSource.createQueryRunner();
  let connection: pg.Client | undefined;
  try {
    connection = (await runner.connect()) as pg.Client;
    return await work(runner.manager);
  } catch (error) {
    const failure = classify(error);
    if (failure instanceof StoreUnavailableError) void connection?.end();
    throw failure;
  } finally {
    await runner.release();
  }
}

async function connect(url: URL, { poolSize, timeoutMs, log }: PostgresOptions): Promise<DataSource> {
  const common: DataSourceOptions = {
    type: 'postgres',
    driver: pg,
    url: url.href,
    applicationName: 'direct-flight-cost-service',
    connectTimeoutMS: timeoutMs,
    installExtensions: false,
    poolErrorHandler: (error) => log.debug(`An idle connection was lost: ${messageOf(error)}`),
  };
  // The server ends a slow statement itself. The driver's own limit is for a server that says nothing at all.
  const limits = { statement_timeout: timeoutMs, query_timeout: timeoutMs };
  // Two connections stay open however quiet it is, so that the next page does not wait for a login.
  const extra = { ...limits, min: 2, keepAlive: true };
  try {
    for (const name of await migrate(common)) log.info(`Ran the migration ${name}`);
    return await new orm.DataSource({ ...common, entities: [FareEntity], poolSize, extra }).initialize();
  } catch (error) {
    throw classify(error);
  }
}

/** A new server listens a moment before its users are made, and until then refuses the right password too. */
function connector(url: URL, options: PostgresOptions): () => Promise<DataSource> {
  const { clock } = options;
  let firstRefusalMs: number | undefined;
  return () =>
    connect(url, options).catch((error: unknown) => {
      if (!isRefusedLogin(error)) throw error;
      firstRefusalMs ??= clock.nowMs();
      throw clock.nowMs() - firstRefusalMs < LOGIN_GRACE_MS ? new StoreUnavailableError('PostgreSQL', error) : error;
    });
}

export async function openPostgresStore(options: PostgresOptions): Promise<Store<Fare>> {
  const url = connectionUrl(options);
  const shownUrl = maskUrl(url.href);
  const dataSource = await waitForStore(shownUrl, connector(url, options), options).catch((cause: unknown) => {
    const message = `Cannot use the database at ${shownUrl}: ${messageOf(cause)}.`;
    throw new CodedError('STORE_UNUSABLE', `${message} Check spring.datasource.url, .username and .password.`, {
      cause,
    });
  });
  options.log.info(`Fares are kept by PostgreSQL at ${shownUrl}`);
  return {
    repository: new FareRepository(
      (work) => withConnection(dataSource, (manager) => work(manager.getRepository(FareEntity))),
      options.clock,
    ),
    remote: { serviceName: 'postgresql', host: url.hostname, port: Number(url.port || 5432) },
    ping: () => withConnection(dataSource, async (manager) => void (await manager.query('SELECT 1'))),
    close: () => dataSource.destroy(),
  };
}
