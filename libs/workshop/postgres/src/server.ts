import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { CodedError, messageOf } from '#libs/core';
import { type Child, type Exit, probePort } from '#libs/processes';
import { standInAccount } from './account.js';
import { explainExit } from './advice.js';
import { type Binaries, findBinaries } from './binaries.js';
import { Cluster } from './cluster.js';

/** An ordinary user that owns the database and may create others. Nobody can log in as the superuser. */
export const POSTGRES_LOGIN = { username: 'tarmac', password: 'tarmac', database: 'tarmac' } as const;

interface PostgresOptions {
  /** Where the data lives. It is made when missing, and serves one server at a time. */
  readonly folder: string;
  /** Any free one, unless set. */
  readonly port?: number;
  readonly onLine?: (line: string) => void;
}

export interface Postgres {
  readonly pid: number;
  readonly port: number;
  /** `postgresql://tarmac:tarmac@127.0.0.1:<port>/tarmac` */
  readonly url: string;
  readonly exited: Promise<Exit>;
  stop(): Promise<void>;
  /** SIGKILL, as in a crash. */
  kill(): void;
}

const START_LIMIT_MS = 120_000;
const STOP_GRACE_MS = 15_000;
const QUOTED_LINES = 8;

const SERVER_SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  // The most instances of the cost service take 100, which is PostgreSQL's default. The rest is for other services.
  max_connections: 250,
  shared_buffers: '16MB',
  io_method: 'sync',
  max_logical_replication_workers: 0,
  // Kept among the data files, so that a killed server leaves nothing behind in /dev/shm.
  ...(process.platform !== 'win32' && { dynamic_shared_memory_type: 'mmap' }),
};

async function createLogin(port: number, superuserPassword: string): Promise<void> {
  const { default: pg } = await import('pg');
  const { username, password, database } = POSTGRES_LOGIN;
  const address = { host: '127.0.0.1', port, database: 'postgres', ssl: false };
  const client = new pg.Client({ ...address, user: 'postgres', password: superuserPassword });
  await client.connect();
  const isMissing = async (query: string, name: string): Promise<boolean> =>
    (await client.query(query, [name])).rowCount === 0;
  try {
    await client.query("UPDATE pg_database SET encoding = pg_char_to_encoding('UTF8')");
    if (await isMissing('SELECT FROM pg_roles WHERE rolname = $1', username)) {
      await client.query(`CREATE ROLE ${username} LOGIN CREATEDB PASSWORD '${password}'`);
    }
    if (await isMissing('SELECT FROM pg_database WHERE datname = $1', database)) {
      await client.query(`CREATE DATABASE ${database} OWNER ${username}`);
    }
  } finally {
    await client.end();
  }
}

async function untilReady(server: Child, cluster: Cluster, pid: number, lastLines: readonly string[]): Promise<void> {
  const deadlineMs = Date.now() + START_LIMIT_MS;
  while (!cluster.isReady(pid)) {
    const exit = await Promise.race([server.exited, delay(20)]);
    if (exit) throw new Error(explainExit('it', exit, lastLines.join(' ')));
    if (Date.now() > deadlineMs) throw new Error(`it was not ready after ${START_LIMIT_MS / 1000} s`);
  }
}

/** SIGINT is PostgreSQL's fast, clean shutdown. Windows has no signals, and pg_ctl imitates them. */
function stopServer(server: Child, binaries: Binaries): Promise<void> {
  return server.end(() => {
    if (process.platform !== 'win32') server.process.kill('SIGINT');
    else spawnSync(binaries.path('pg_ctl'), ['kill', 'INT', String(server.process.pid)], { windowsHide: true });
  }, STOP_GRACE_MS);
}

/** Starts a real PostgreSQL on loopback and waits until it takes queries. It does not outlive this process. */
export async function startPostgres(options: PostgresOptions): Promise<Postgres> {
  const port = options.port ?? (await probePort(0));
  const folder = resolve(options.folder);
  const lastLines: string[] = [];
  const onLine = (line: string): void => {
    if (line.trim() === '') return;
    if (lastLines.push(line) > QUOTED_LINES) lastLines.shift();
    options.onLine?.(line);
  };
  const account = standInAccount();
  const cluster = new Cluster(folder, account);
  await cluster.evictPrevious();
  const binaries = findBinaries(account);
  let server: Child | undefined;
  try {
    await cluster.open(binaries, onLine);
    const settings = Object.entries({ ...SERVER_SETTINGS, port }).flatMap(([key, value]) => ['-c', `${key}=${value}`]);
    const started = (server = cluster.run(binaries.path('postgres'), settings, onLine));
    const pid = started.process.pid ?? 0;
    cluster.remember(pid);
    await untilReady(started, cluster, pid, lastLines);
    await cluster.setUpOnce((password) => createLogin(port, password));
    const { username, password, database } = POSTGRES_LOGIN;
    const exited = started.exited.finally(() => (cluster.forget(pid), binaries.release()));
    const stop = async (): Promise<void> => {
      await stopServer(started, binaries);
      await exited;
    };
    const url = `postgresql://${username}:${password}@127.0.0.1:${port}/${database}`;
    return { pid, port, url, exited, stop, kill: () => void started.process.kill('SIGKILL') };
  } catch (cause) {
    if (server) await stopServer(server, binaries);
    binaries.release();
    if (cause instanceof CodedError) throw cause;
    const message = [`PostgreSQL did not start: ${messageOf(cause)}.`, ...lastLines].join('\n  ');
    throw new CodedError('POSTGRES_FAILED', message, { cause });
  }
}
