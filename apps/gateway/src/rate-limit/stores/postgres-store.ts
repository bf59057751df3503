import pg from 'pg';
import { RateLimiterPostgres } from 'rate-limiter-flexible';
import type { Clock } from '#libs/core';
import type { Count, CounterStore } from './counter-store.js';

const TABLE = 'tarmac_rate_limits';
const SWEEP_MS = 60_000;
const PATIENCE_MS = 10_000;

export class PostgresStore implements CounterStore {
  private readonly pool: pg.Pool;
  private readonly stopSweeping: () => void;
  private limiter: Promise<RateLimiterPostgres> | undefined;

  constructor(url: string, poolSize: number, clock: Clock) {
    this.pool = new pg.Pool({
      connectionString: url,
      max: poolSize,
      application_name: 'gateway',
      connectionTimeoutMillis: PATIENCE_MS,
      query_timeout: PATIENCE_MS,
    });
    // An idle connection that breaks is replaced. Without a listener it would end the process.
    this.pool.on('error', () => {});
    this.stopSweeping = clock.every(SWEEP_MS, () => {
      this.pool.query(`DELETE FROM ${TABLE} WHERE expire < $1`, [clock.epochMs()]).catch(() => {});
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

  close(): Promise<void> {
    this.stopSweeping();
    return this.pool.end();
  }

  /** Of two gateways that create the table at the same moment, one can fail, and finds it there at its second try. */
  private ready(): Promise<RateLimiterPostgres> {
    return (this.limiter ??= this.createTable().catch(() => this.createTable()));
  }

  private createTable(): Promise<RateLimiterPostgres> {
    const options = { storeClient: this.pool, storeType: 'pool', tableName: TABLE, clearExpiredByTimeout: false };
    return new Promise((resolve, reject) => {
      const limiter = new RateLimiterPostgres({ ...options, keyPrefix: '', points: 1, duration: 1 }, (error) =>
        error ? reject(error) : resolve(limiter),
      );
    });
  }
}
