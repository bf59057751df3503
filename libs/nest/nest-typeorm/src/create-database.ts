import pg from 'pg';
import { codeOf } from '#libs/core';

/** What an instance hears when another has made the database a moment earlier, or is making it. */
const MADE_MEANWHILE: readonly unknown[] = ['42P04', '23505'];

/** Makes the database `name` on the server that `url` leads to, unless it is there. Resolves to whether it did. */
export async function createDatabase(url: string, name: string, timeoutMs: number): Promise<boolean> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: timeoutMs });
  // A lost connection also fails the query that is under way.
  client.on('error', () => {});
  try {
    await client.connect();
    if ((await client.query('SELECT FROM pg_database WHERE datname = $1', [name])).rowCount !== 0) return false;
    await client.query(`CREATE DATABASE ${pg.escapeIdentifier(name)}`);
    return true;
  } catch (error) {
    if (MADE_MEANWHILE.includes(codeOf(error))) return false;
    throw error;
  } finally {
    await client.end();
  }
}
