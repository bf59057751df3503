import { resolve } from 'node:path';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { TypeOrmModuleOptions, TypeOrmOptionsFactory } from '@nestjs/typeorm';
import { datasourceSettings, readDatasource, Settings } from '#libs/config';
import type { Logger } from '#libs/core';
import { Logs } from '#libs/nest';
import { PostgresConnector, shownUrl } from '#libs/nest/typeorm';
import type { Postgres } from '#libs/postgres';
import { storeSettings } from '../settings.js';
import { AddSampleFares } from './migrations/add-sample-fares.js';
import { CountFares } from './migrations/count-fares.js';
import { CreateFares } from './migrations/create-fares.js';

const schema = {
  migrations: [CreateFares, AddSampleFares, CountFares],
  migrationsTableName: 'direct_flight_costs_migrations',
};

/** Tells TypeORM where PostgreSQL is, once that answers and its schema is up to date. */
@Injectable()
export class PostgresConfig implements TypeOrmOptionsFactory, OnApplicationShutdown {
  private readonly log: Logger;
  private ownServer?: Postgres;

  constructor(
    private readonly settings: Settings,
    private readonly connector: PostgresConnector,
    logs: Logs,
  ) {
    this.log = logs.logger('store');
  }

  async createTypeOrmOptions(): Promise<TypeOrmModuleOptions> {
    const { url, username, password } = this.settings.bind(datasourceSettings);
    const { dataDir } = this.settings.bind(storeSettings);
    const datasource = readDatasource(url ? { url, username, password } : await this.startOwnServer(resolve(dataDir)));
    const usable = await this.connector.migrateWhenUp(datasource, { schema });
    this.log.info(`Fares are kept by PostgreSQL at ${shownUrl(usable)}`);
    return { ...this.connector.poolOptions(), url: usable, autoLoadEntities: true };
  }

  async onApplicationShutdown(): Promise<void> {
    await this.ownServer?.stop();
  }

  private async startOwnServer(folder: string): Promise<Postgres> {
    this.log.info(`spring.datasource.url is not set, so this instance starts a PostgreSQL of its own in ${folder}`);
    const { startPostgres } = await import('#libs/postgres');
    return (this.ownServer = await startPostgres({ folder }));
  }
}
