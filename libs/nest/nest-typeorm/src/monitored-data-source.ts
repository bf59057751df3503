import { DataSource, type QueryRunner, type ReplicationMode } from 'typeorm';
import { type DatabaseCall, type DatabaseMonitor, StoreUnavailableError } from '#libs/hal';
import type { PostgresOptions } from './postgres-connector.js';
import { classify } from './postgres-errors.js';
import { describeStatement } from './statement.js';

/** A `DataSource` whose every query passes the monitor, and that can be injected before its database is there. */
export class MonitoredDataSource extends DataSource {
  /** Why it takes no queries yet. */
  problem: Error | undefined = new StoreUnavailableError('PostgreSQL', 'it is not connected yet');
  private readonly call: DatabaseCall;
  private readonly remote: { serviceName: string; host?: string; port?: number } = { serviceName: 'postgresql' };
  private described: Promise<void> | undefined;

  constructor(options: PostgresOptions, monitor: DatabaseMonitor) {
    super(options);
    this.call = monitor.watch({ health: 'db', subject: '', remote: this.remote, classify, ping: () => this.ping() });
  }

  /** Reads the entities, which needs no database. Doing so again would drop the subscribers added meanwhile. */
  override buildMetadatas(): Promise<void> {
    return (this.described ??= super.buildMetadatas());
  }

  async openAt(url: string): Promise<void> {
    const { hostname, port } = new URL(url);
    Object.assign(this.remote, { host: hostname, port: Number(port || 5432) });
    await this.setOptions({ url }).initialize();
    this.problem = undefined;
  }

  /** Repositories, query builders and transactions all send their SQL through one of these. */
  override createQueryRunner(mode?: ReplicationMode): QueryRunner {
    const runner = super.createQueryRunner(mode);
    const query = runner.query.bind(runner) as (sql: string, ...rest: unknown[]) => Promise<never>;
    runner.query = (sql: string, ...rest: unknown[]) => {
      const { operation, table } = describeStatement(sql);
      // If a fault failed this too, the connection would go back to the pool inside its transaction.
      if (operation === 'ROLLBACK') return query(sql, ...rest);
      return this.call(operation, () => (this.problem ? Promise.reject(this.problem) : query(sql, ...rest)), table);
    };
    return runner;
  }

  /** Health checks are frequent, and leave no span. */
  private async ping(): Promise<void> {
    if (this.problem) throw this.problem;
    const runner = super.createQueryRunner();
    await runner.query('SELECT 1').finally(() => runner.release());
  }
}
