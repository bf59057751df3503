import { Injectable } from '@nestjs/common';
import type pg from 'pg';
import { DataSource } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { datasourceSettings, Settings } from '#libs/config';

/** Undefined until the database has been reached. */
export const poolOf = ({ driver }: DataSource): pg.Pool | undefined =>
  (driver as PostgresDriver).master as pg.Pool | undefined;

/** Lets `maximum-pool-size` follow a refresh, as HikariCP's does. No query is cut short. */
@Injectable()
export class PoolResizer {
  constructor(
    private readonly dataSource: DataSource,
    settings: Settings,
  ) {
    settings
      .derive((view) => view.bind(datasourceSettings).hikari.maximumPoolSize)
      .onChange((size) => this.resize(size));
  }

  private resize(poolSize: number): void {
    this.dataSource.setOptions({ poolSize });
    const pool = poolOf(this.dataSource);
    if (!pool) return;
    pool.options.max = poolSize;
    pool.off('release', closeSurplus).on('release', closeSurplus);
  }
}

/** A pool opens no connection past its size, but would go on using those that it has. */
function closeSurplus(this: pg.Pool, _error: Error | undefined, client: pg.PoolClient): void {
  if (this.totalCount > this.options.max) void (client as pg.PoolClient & pg.Client).end();
}
