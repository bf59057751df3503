import { Logger } from '@nestjs/common';
import pg from 'pg';
import { RateLimiterPostgres } from 'rate-limiter-flexible';
import { declareLink, linkSocket } from '#libs/chaos';
import { type Datasource, reportIgnored, withFirstUsable } from '#libs/config';
import type { Clock } from '#libs/core';
import type { Count, CounterStore } from './counter-store.js';
import { type Reading, SharedRecords } from './shared-records.js';
import type { Draw } from './token-bucket.js';

const TABLE = 'tarmac_rate_limits';
const BUCKETS = 'tarmac_rate_buckets';
const SWEEP_MS = 60_000;
const PATIENCE_MS = 10_000;

const CREATE_BUCKETS = `CREATE TABLE IF NOT EXISTS ${BUCKETS} (key varchar(255) PRIMARY KEY, level text NOT NULL, expire bigint NOT NULL)`;
const INSERT_BUCKET = `INSERT INTO ${BUCKETS} (key, level, expire) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`;
const UPDATE_BUCKET = `UPDATE ${BUCKETS} SET level = $2, expire = $3 WHERE key = $1 AND level = $4`;

export class PostgresStore implements CounterStore {
  /** One for each way to connect. Only the one that works ever holds a connection. */
  private readonly pools = new Map<string, pg.Pool>();
  private inUse: pg.Pool | undefined;
  private readonly stopSweeping: () => void;
  private usableUrl: string | undefined;
  private readonly dropLink = declareLink('postgres', () => (this.usableUrl ? [this.usableUrl] : []));
  private limiter: Promise<RateLimiterPostgres> | undefined;
  private readonly buckets = new SharedRecords((key) => this.readBucket(key));
  /** Made at its first use, so that a gateway with no buckets needs no right to make it. */
  private bucketTable: Promise<unknown> | undefined;

  constructor(
    private readonly datasource: Datasource,
    poolSize: number,
    private readonly clock: Clock,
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
      for (const table of this.bucketTable ? [TABLE, BUCKETS] : [TABLE])
        this.inUse?.query(`DELETE FROM ${table} WHERE expire < $1`, [clock.epochMs()]).catch(() => {});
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

  async draw(key: string, draw: Draw): Promise<Count> {
    try {
      return await this.buckets.draw(key, draw);
    } catch (error) {
      this.limiter = this.bucketTable = undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.stopSweeping();
    this.dropLink();
    await Promise.all([...this.pools.values()].map((pool) => pool.end()));
  }

  private async readBucket(key: string): Promise<Reading> {
    await this.ready();
    const pool = this.inUse as pg.Pool;
    const create = (): Promise<unknown> => pool.query(CREATE_BUCKETS);
    await (this.bucketTable ??= create().catch(create));
    const { rows } = await pool.query<{ level: string }>(`SELECT level FROM ${BUCKETS} WHERE key = $1`, [key]);
    const old = rows[0]?.level;
    return {
      text: old,
      nowMs: this.clock.epochMs(),
      async replace({ text, expiresAtMs }) {
        const row = [key, text, expiresAtMs];
        const written = old === undefined ? pool.query(INSERT_BUCKET, row) : pool.query(UPDATE_BUCKET, [...row, old]);
        return (await written).rowCount === 1;
      },
    };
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
