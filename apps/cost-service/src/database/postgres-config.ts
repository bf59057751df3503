import { resolve } from 'node:path';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { TypeOrmModuleOptions, TypeOrmOptionsFactory } from '@nestjs/typeorm';
import pg from 'pg';
import type { DataSourceOptions } from 'typeorm';
import {
  type Datasource,
  datasourceSettings,
  readDatasource,
  reportIgnored,
  Settings,
  withFirstUsable,
} from '#libs/config';
import { Clock, CodedError, type Logger, maskUrl, messageOf } from '#libs/core';
import { StoreUnavailableError, waitForStore } from '#libs/hal';
import { Links, Logs } from '#libs/nest';
import type { Postgres } from '#libs/postgres';
import { storeSettings } from '../settings.js';
import { migrate } from './migrate.js';
import { classify, DropDeadConnections, isRefusedLogin } from './postgres-errors.js';

type PostgresOptions = DataSourceOptions & { type: 'postgres' };

const LOGIN_GRACE_MS = 10_000;

const shown = (url: string): string => maskUrl(url.replace(/\?.*/, ''));

/** Tells TypeORM where PostgreSQL is, once that answers and its schema is up to date. */
@Injectable()
export class PostgresConfig implements TypeOrmOptionsFactory, OnApplicationShutdown {
  private readonly log: Logger;
  private ownServer?: Postgres;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly links: Links,
    logs: Logs,
  ) {
    this.log = logs.logger('store');
  }

  async createTypeOrmOptions(): Promise<TypeOrmModuleOptions> {
    const { url, username, password, hikari } = this.settings.bind(datasourceSettings);
    const { dataDir, databaseTimeout } = this.settings.bind(storeSettings);
    const datasource = readDatasource(url ? { url, username, password } : await this.startOwnServer(resolve(dataDir)));
    reportIgnored(datasource, this.log);
    const connection: PostgresOptions = {
      type: 'postgres',
      driver: pg,
      applicationName: 'direct-flight-cost-service',
      connectTimeoutMS: databaseTimeout,
      installExtensions: false,
      poolErrorHandler: (error) => this.log.debug(`An idle connection was lost: ${messageOf(error)}`),
    };
    const usable = await this.migrateWhenUp(connection, datasource);
    this.log.info(`Fares are kept by PostgreSQL at ${shown(usable)}`);
    this.links.declare('postgres', usable);
    return {
      ...connection,
      url: usable,
      autoLoadEntities: true,
      subscribers: [DropDeadConnections],
      poolSize: hikari.maximumPoolSize,
      // The server ends a slow statement itself. The driver's own limit is for a server that says nothing at all.
      // Two connections stay open however quiet it is, so that the next page does not wait for a login.
      extra: {
        statement_timeout: databaseTimeout,
        query_timeout: databaseTimeout,
        min: 2,
        keepAlive: true,
        stream: this.links.socket,
      },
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

  /** Resolves to the URL that worked. */
  private async migrateWhenUp(connection: PostgresOptions, datasource: Datasource): Promise<string> {
    const { clock, log } = this;
    const shownUrl = [...new Set(datasource.urls.map(shown))].join(' or ');
    const migrateAt = async (url: string): Promise<string> => {
      for (const name of await migrate({ ...connection, url })) log.info(`Ran the migration ${name}`);
      return url;
    };
    let firstRefusalMs: number | undefined;
    const attempt = (): Promise<string> =>
      withFirstUsable(datasource, migrateAt).catch((error: unknown) => {
        if (!isRefusedLogin(error)) throw classify(error);
        // A new server listens a moment before its users are made, and until then refuses the right password too.
        firstRefusalMs ??= clock.nowMs();
        throw clock.nowMs() - firstRefusalMs < LOGIN_GRACE_MS ? new StoreUnavailableError('PostgreSQL', error) : error;
      });
    try {
      return await waitForStore(shownUrl, attempt, { clock, log });
    } catch (cause) {
      const advice = 'Check spring.datasource.url, .username and .password.';
      const message = `Cannot use the database at ${shownUrl}: ${messageOf(cause)}. ${advice}`;
      throw new CodedError('STORE_UNUSABLE', message, { cause });
    }
  }
}
