import { Logger } from '@nestjs/common';
import pg from 'pg';
import { RateLimiterPostgres } from 'rate-limiter-flexible';
import { declareLink, linkSocket } from '#libs/chaos';
import { type Datasource, reportIgnored, withFirstUsable } from '#libs/config';
import type { Clock } from '#libs/core';
import type { Count, CounterStore } from './counter-store.js';

const TABLE = 'tarmac_rate_limits';
const SWEEP_MS = 60_000;
const PATIENCE_MS = 10_000;

export class PostgresStore implements CounterStore {
  /** One for each way to connect. Only the one that works ever holds a connection. */
  private readonly pools = new Map<string, pg.Pool>();
  private inUse: pg.Pool | undefined;
  private readonly stopSweeping: () => void;
  private usableUrl: string | undefined;
  private readonly dropLink = declareLink('postgres', () => (this.usableUrl ? [this.usableUrl] : []));
  private limiter: Promise<RateLimiterPostgres> | undefined;

  constructor(
    private readonly datasource: Datasource,
    poolSize: number,
    clock: Clock,
  ) {
    reportIgnored(datasource, new Logger('gateway'));
    const limits = { max: poolSize, connectionTimeoutMillis: PATIENCE_MS, query_timeout: PATIENCE_MS };
    for (const url of datasource.urls) {
      const pool = new pg.Pool({ connectionString: url, application_name: 'gateway', stream: linkSocket, ...limits });
      // An idle connection that breaks is replaced. Without a listener it would end the process.
      this.pools.set(
        url,
        pool.on('error', () => {}),
      );
    }
    this.stopSweeping = clock.every(SWEEP_MS, () => {
      this.inUse?.query(`DELETE FROM ${TABLE} WHERE expire < $1`, [clock.epochMs()]).catch(() => {});
    });
    this.ready().catch(() => (this.limiter = undefined));
  }

  async add(key: string, points: number, windowMs: number): Promise<Count> {
    try {
      const result = await (await this.ready()).penalty(key, points, { customDuration: windowMs / 1000 });
      return { used: result.consumedPoints, resetMs: result.msBeforeNext };
    } catch (error) {
      // The database may come back without the table.
      this.limiter = undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.stopSweeping();
    this.dropLink();
    await Promise.all([...this.pools.values()].map((pool) => pool.end()));
  }

  /** Of two gateways that create the table at the same moment, one can fail, and finds it there at its second try. */
  private ready(): Promise<RateLimiterPostgres> {
    const create = (): Promise<RateLimiterPostgres> => withFirstUsable(this.datasource, (url) => this.createTable(url));
    return (this.limiter ??= create().catch(create));
  }

  private createTable(url: string): Promise<RateLimiterPostgres> {
    this.inUse = this.pools.get(url);
    const options = { storeClient: this.inUse, storeType: 'pool', tableName: TABLE, clearExpiredByTimeout: false };
    return new Promise((resolve, reject) => {
      const limiter = new RateLimiterPostgres({ ...options, keyPrefix: '', points: 1, duration: 1 }, (error) => {
        if (error) return reject(error);
        this.usableUrl = url;
        resolve(limiter);
      });
    });
  }
}
