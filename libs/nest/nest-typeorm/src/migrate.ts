import { DataSource, type DataSourceOptions, MigrationExecutor } from 'typeorm';

/** Any number will do, as long as every release uses the same. Each database has locks of its own. */
const MIGRATION_LOCK = 8085;

/**
 * Brings the schema up to date in one transaction, and returns the names of the migrations that ran. Instances that
 * start together take turns at a lock, which PostgreSQL frees with the connection even if its holder is killed.
 */
export async function migrate(options: DataSourceOptions): Promise<string[]> {
  const dataSource = await new DataSource(options).initialize();
  try {
    const runner = dataSource.createQueryRunner();
    await runner.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    const executed = await new MigrationExecutor(dataSource, runner).executePendingMigrations();
    return executed.map(({ name }) => name);
  } finally {
    await dataSource.destroy();
  }
}
