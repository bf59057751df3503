import { resolve } from 'node:path';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { TypeOrmModuleOptions, TypeOrmOptionsFactory } from '@nestjs/typeorm';
import pg from 'pg';
import type { DataSourceOptions } from 'typeorm';
import { connectionUrl, datasourceSettings, Settings } from '#libs/config';
import { Clock, CodedError, type Logger, maskUrl, messageOf } from '#libs/core';
import { StoreUnavailableError, waitForStore } from '#libs/hal';
import { Logs } from '#libs/nest';
import type { Postgres } from '#libs/postgres';
import { storeSettings } from '../settings.js';
import { migrate } from './migrate.js';
import { classify, DropDeadConnections, isRefusedLogin } from './postgres-errors.js';

const LOGIN_GRACE_MS = 10_000;

/** Tells TypeORM where PostgreSQL is, once that answers and its schema is up to date. */
@Injectable()
export class PostgresConfig implements TypeOrmOptionsFactory, OnApplicationShutdown {
  private readonly log: Logger;
  private ownServer?: Postgres;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    logs: Logs,
  ) {
    this.log = logs.logger('store');
  }

  async createTypeOrmOptions(): Promise<TypeOrmModuleOptions> {
    const { url, username, password, hikari } = this.settings.bind(datasourceSettings);
    const { dataDir, databaseTimeout } = this.settings.bind(storeSettings);
    const { href } = connectionUrl(url ? { url, username, password } : await this.startOwnServer(resolve(dataDir)));
    const connection: DataSourceOptions = {
      type: 'postgres',
      driver: pg,
      url: href,
      applicationName: 'direct-flight-cost-service',
      connectTimeoutMS: databaseTimeout,
      installExtensions: false,
      poolErrorHandler: (error) => this.log.debug(`An idle connection was lost: ${messageOf(error)}`),
    };
    await this.migrateWhenUp(connection, maskUrl(href));
    this.log.info(`Fares are kept by PostgreSQL at ${maskUrl(href)}`);
    return {
      ...connection,
      autoLoadEntities: true,
      subscribers: [DropDeadConnections],
      poolSize: hikari.maximumPoolSize,
      // The server ends a slow statement itself. The driver's own limit is for a server that says nothing at all.
      // Two connections stay open however quiet it is, so that the next page does not wait for a login.
      extra: { statement_timeout: databaseTimeout, query_timeout: databaseTimeout, min: 2, keepAlive: true },
    };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.ownServer?.stop();
  }

  private async startOwnServer(folder: string): Promise<Postgres> {
    this.log.info(`spring.datasource.url is not set, so this instance starts a PostgreSQL of its own in ${folder}`);
    const { startPostgres } = await import('#libs/postgres');
    return (this.ownServer = await startPostgres({ folder }));
  }

  private async migrateWhenUp(connection: DataSourceOptions, shownUrl: string): Promise<void> {
    const { clock, log } = this;
    let firstRefusalMs: number | undefined;
    const attempt = (): Promise<string[]> =>
      migrate(connection).catch((error: unknown) => {
        if (!isRefusedLogin(error)) throw classify(error);
        // A new server listens a moment before its users are made, and until then refuses the right password too.
        firstRefusalMs ??= clock.nowMs();
        throw clock.nowMs() - firstRefusalMs < LOGIN_GRACE_MS ? new StoreUnavailableError('PostgreSQL', error) : error;
      });
    try {
      for (const name of await waitForStore(shownUrl, attempt, { clock, log })) log.info(`Ran the migration ${name}`);
    } catch (cause) {
      const advice = 'Check spring.datasource.url, .username and .password.';
      const message = `Cannot use the database at ${shownUrl}: ${messageOf(cause)}. ${advice}`;
      throw new CodedError('STORE_UNUSABLE', message, { cause });
    }
  }
}
