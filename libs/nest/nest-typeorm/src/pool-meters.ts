import { Injectable } from '@nestjs/common';
import type pg from 'pg';
import { DataSource } from 'typeorm';
import { Meters, Vitals } from '#libs/nest';
import { poolOf } from './pool-resizer.js';

const GAUGES: Record<string, [description: string, read: (pool: pg.Pool) => number]> = {
  active: ['Connections that are in use or being opened', (pool) => pool.totalCount - pool.idleCount],
  idle: ['Connections that are free', (pool) => pool.idleCount],
  pending: ['Queries that wait for a connection', (pool) => pool.waitingCount],
  max: ['The most connections that the pool opens', (pool) => pool.options.max],
};

/** Shows how full the connection pool is, under the names that Spring Boot gives those of its own. */
@Injectable()
export class PoolMeters {
  constructor(dataSource: DataSource, meters: Meters, vitals: Vitals) {
    const pools = (): pg.Pool[] => {
      const pool = poolOf(dataSource);
      return pool ? [pool] : [];
    };
    vitals.addPools('database', () =>
      pools().map(({ totalCount, idleCount, waitingCount, options }) => ({
        name: 'PostgreSQL',
        used: totalCount - idleCount,
        size: options.max,
        waiting: waitingCount,
      })),
    );
    for (const [name, [description, valueOf]] of Object.entries(GAUGES)) {
      const read = (): { value: number }[] => pools().map((pool) => ({ value: valueOf(pool) }));
      meters.add({ name: `hikaricp.connections.${name}`, kind: 'gauge', description, read });
    }
  }
}
