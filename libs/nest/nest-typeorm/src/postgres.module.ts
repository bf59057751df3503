import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSourceOptions } from 'typeorm';
import { DatabaseMonitor, UnavailableFilter } from '#libs/hal';
import { DataSourceOpener } from './data-source-opener.js';
import { PoolMeters } from './pool-meters.js';
import { PoolResizer } from './pool-resizer.js';
import { PostgresConnector } from './postgres-connector.js';

type Options = Pick<DataSourceOptions, 'migrations' | 'entities' | 'subscribers' | 'namingStrategy' | 'logging'>;

/**
 * `TypeOrmModule.forRoot` for a service of the platform. The address comes from `spring.datasource.*`, and migrations run
 * at start. Queries are traced, counted and open to faults, and health follows the database.
 */
@Module({ providers: [PoolMeters, PoolResizer, { provide: APP_FILTER, useClass: UnavailableFilter }] })
export class PostgresModule {
  static forRoot(options: Options = {}): DynamicModule {
    const typeOrm = TypeOrmModule.forRootAsync({
      extraProviders: [DataSourceOpener, PostgresConnector, DatabaseMonitor],
      inject: [DataSourceOpener],
      // Nest adds the entities of `forFeature` between these two steps. The second can inject nothing.
      useFactory: (opener: DataSourceOpener) => ({
        ...options,
        opener,
        autoLoadEntities: true,
        manualInitialization: true,
        toRetry: () => false,
      }),
      dataSourceFactory(all) {
        const { opener, ...own } = all as unknown as Options & { opener: DataSourceOpener };
        return opener.open(own);
      },
    });
    return { module: PostgresModule, imports: [typeOrm] };
  }
}
