import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { CodedError, codeOf, move, remove } from '#libs/core';
import { type Child, endProcess, identify, isRunning, type ProcessIdentity, startChild } from '#libs/processes';
import { type Account, handOver, nameFromInside } from './account.js';
import { explainExit } from './advice.js';
import type { Binaries } from './binaries.js';

const PENDING_SETUP = 'tarmac-setup-password';
const USE_FILE = 'in-use.json';

interface Use {
  readonly folder: string;
  readonly server: ProcessIdentity | undefined;
  readonly owner: ProcessIdentity | undefined;
}

function readIfThere(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** PostgreSQL's files on disk, and the running of its programs on them. */
export class Cluster {
  readonly path: string;

  constructor(
    private readonly folder: string,
    private readonly account: Account | undefined,
  ) {
    this.path = join(folder, 'data');
  }

  run(program: string, args: readonly string[], onLine: (line: string) => void, path: string = this.path): Child {
    // The user's own PG* variables are meant for another server. On macOS, PostgreSQL also needs a valid locale.
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PG'));
    const env = { ...Object.fromEntries(inherited), LC_ALL: 'C', PGDATA: nameFromInside(path, this.account) };
    return startChild(program, args, { ...this.account, cwd: path, env, onLine, orphanSignal: 'INT' });
  }

  /** Ends a server that a dead owner left on these files, and clears its lock, whose pid may be another's by now. */
  async evictPrevious(): Promise<void> {
    const previous = this.previousUse();
    if (previous?.server && isRunning(previous.server)) {
      if (previous.owner && isRunning(previous.owner)) {
        throw new CodedError('POSTGRES_IN_USE', `${this.folder} is in use by process ${previous.owner.pid}.`);
      }
      await endProcess(previous.server, 'SIGINT', 10_000);
    }
    remove(join(this.path, 'postmaster.pid'));
  }

  remember(pid: number): void {
    const use: Use = { folder: fs.realpathSync(this.folder), server: identify(pid), owner: identify(process.pid) };
    fs.writeFileSync(join(this.folder, USE_FILE), JSON.stringify(use));
  }

  /** For when the server has ended, since its pid may soon be another's. */
  forget(pid: number): void {
    if (this.previousUse()?.server?.pid === pid) remove(join(this.folder, USE_FILE));
  }

  async open(binaries: Binaries, onLine: (line: string) => void): Promise<void> {
    if (!fs.existsSync(this.path)) await this.create(binaries, onLine);
    const version = readIfThere(join(this.path, 'PG_VERSION'))?.trim();
    if (version !== undefined && version !== binaries.majorVersion) {
      const message = `${this.path} was written by PostgreSQL ${version}, and this is ${binaries.majorVersion}.`;
      throw new CodedError('POSTGRES_VERSION', `${message} Move it away to start afresh.`);
    }
    handOver(this.path, this.account);
    // A copied or unzipped folder comes back with wider permissions than PostgreSQL accepts.
    fs.chmodSync(this.path, 0o700);
  }

  /** The server writes its state on the eighth line of its lock file. */
  isReady(pid: number): boolean {
    const lines = readIfThere(join(this.path, 'postmaster.pid'))?.split(/\r?\n/);
    return lines?.[0] === String(pid) && lines[7]?.trim() === 'ready';
  }

  /** Runs `setUp` with the superuser's password, until it has once succeeded. Then the password is forgotten. */
  async setUpOnce(setUp: (password: string) => Promise<void>): Promise<void> {
    const file = join(this.path, PENDING_SETUP);
    const password = readIfThere(file);
    if (password === undefined) return;
    await setUp(password);
    remove(file);
  }

  /** A damaged record says nothing, and one that came with a copy of the folder speaks of the original. */
  private previousUse(): Use | undefined {
    try {
      const use = JSON.parse(fs.readFileSync(join(this.folder, USE_FILE), 'utf8')) as Use;
      return use.folder === fs.realpathSync(this.folder) ? use : undefined;
    } catch {
      return undefined;
    }
  }

  /** Works in a draft folder, so that an interrupted first start leaves nothing that looks finished. */
  private async create(binaries: Binaries, onLine: (line: string) => void): Promise<void> {
    const draft = join(this.folder, 'draft');
    remove(draft);
    const data = join(draft, 'data');
    fs.mkdirSync(this.folder, { recursive: true });
    fs.mkdirSync(data, { recursive: true, mode: 0o700 });
    fs.writeFileSync(join(draft, PENDING_SETUP), randomBytes(24).toString('hex'), { mode: 0o600 });
    handOver(draft, this.account);
    const login = ['--username=postgres', `--pwfile=../${PENDING_SETUP}`, '--auth=scram-sha-256'];
    // initdb puts its own path into SQL, on Windows in the local code page, which UTF8 would refuse under C:\Users\José.
    // All that it stores is ASCII, so the first start can declare the databases UTF8.
    const flags = [...login, '--encoding=SQL_ASCII', '--locale=C', '--no-instructions'];
    const exit = await this.run(binaries.path('initdb'), flags, onLine, data).exited;
    if (exit.code !== 0) throw new Error(explainExit('initdb', exit, ''));
    move(join(draft, PENDING_SETUP), join(data, PENDING_SETUP));
    move(data, this.path);
    fs.rmdirSync(draft);
  }
}
