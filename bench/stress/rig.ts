import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { httpRequest } from '#libs/core';
import { identify, isRunning, type ProcessIdentity } from '#libs/processes';
import { type ControlAddress, type LauncherCommand, type ProcessStatus, sendCommand } from '#libs/sandbox';
import { eventually, startRedis, type TestRedis, TestSandbox, withDescendants } from '#libs/testing';
import { limitFileSize } from './full-disk.js';

type Settings = Readonly<Record<string, string | number | boolean>>;
export type Target = Pick<ProcessStatus, 'app' | 'port'>;

export const REDIS = 'redis';
/** The processes that keep data, each with the file that it appends to. */
export const STORE_FILES: Readonly<Record<string, string | undefined>> = {
  'connection-service': 'connections.nedb',
  postgres: undefined,
};
export const labelOf = ({ app, port }: Target): string => `${app}:${port}`;

export async function getJson<T>(url: string): Promise<T> {
  const { status, body } = await httpRequest(url, { headers: { accept: 'application/json' }, timeoutMs: 20_000 });
  if (status !== 200) throw new Error(`${url} answered ${status}: ${body.toString().slice(0, 300)}`);
  return JSON.parse(body.toString()) as T;
}

/** Gives a command to the console's API. */
export async function tellConsole(sandbox: TestSandbox, method: string, path: string, content?: object): Promise<void> {
  const request = { method, body: content && JSON.stringify(content), timeoutMs: 60_000 };
  const { status, body } = await httpRequest(`${sandbox.url('console')}/api/${path}`, request);
  if (status >= 300) throw new Error(`The console answered ${status} to ${method} ${path}: ${body.toString()}`);
}

/** Puts Redis on the path of every page: the gateway counts it there, and the frontend keeps its fares there. */
const redisSettings = ({ port }: TestRedis): Settings => ({
  'spring.data.redis.host': '127.0.0.1',
  'spring.data.redis.port': port,
  'zuul.ratelimit.repository': 'REDIS',
  'zuul.ratelimit.policy-list.frontend[0].limit': 1_000_000,
  'zuul.ratelimit.policy-list.frontend[0].refresh-interval': '1m',
});

const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function signal(identity: ProcessIdentity, name: NodeJS.Signals): void {
  try {
    if (isRunning(identity)) process.kill(identity.pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** A sandbox and a Redis to break. It signals only processes that it finds there, and thaws what it froze. */
export class Rig {
  private control: ControlAddress | undefined;
  private frozen: readonly ProcessIdentity[] = [];

  private constructor(
    readonly sandbox: TestSandbox,
    private redis: TestRedis,
    private settings: Settings,
  ) {}

  static async start(settings: Settings = {}): Promise<Rig> {
    const sandbox = await TestSandbox.create();
    const redis = await startRedis();
    const rig = new Rig(sandbox, redis, redisSettings(redis));
    process.on('exit', rig.thaw);
    for (const name of INTERRUPTS) process.once(name, rig.leave);
    try {
      rig.configure(settings);
      const { pid } = await sandbox.up();
      const record = readFileSync(join(sandbox.data, 'run', `launcher-${pid}.json`), 'utf8');
      rig.control = (JSON.parse(record) as { sandbox: { control: ControlAddress } }).sandbox.control;
      return rig;
    } catch (error) {
      await rig.remove();
      throw error;
    }
  }

  get redisPort(): number {
    return this.redis.port;
  }

  /** Adds settings for every app, in a file that outranks the shipped ones. */
  configure(more: Settings): void {
    this.settings = { ...this.settings, ...more };
    const lines = Object.entries(this.settings).map(([key, value]) => `${key}=${value}\n`);
    writeFileSync(join(this.sandbox.config, 'application-default.properties'), lines.join(''));
  }

  /** What `tarmac stop` and its kin send, without the cost of a process for each. */
  command(command: LauncherCommand): Promise<ProcessStatus[]> {
    if (!this.control) throw new Error('The sandbox is not up');
    return sendCommand(this.control, command);
  }

  async processes(): Promise<ProcessStatus[]> {
    const { pid, port } = this.redis;
    const redis = identify(pid) ? ({ pid, state: 'running' } as const) : ({ pid: null, state: 'crashed' } as const);
    return [...(await this.command({ action: 'status' })), { app: REDIS, port, ...redis }];
  }

  /** The launcher takes it for a crash. It does not know Redis, which stays down until `start`. */
  async kill(target: Target): Promise<void> {
    if (target.app === REDIS) return this.redis.stop('SIGKILL');
    for (const identity of await this.identitiesOf(target, (pid) => [pid])) {
      signal(identity, 'SIGKILL');
      await eventually(async () => {
        if ((await this.processes()).some(({ pid }) => pid === identity.pid)) throw new Error('It is still listed');
      });
    }
  }

  async stop({ app, port }: Target): Promise<void> {
    await (app === REDIS ? this.redis.stop() : this.command({ action: 'stop', app, port }));
  }

  async start({ app, port }: Target): Promise<void> {
    if (app === REDIS) this.redis = await startRedis({ port });
    else await this.command({ action: 'start', app, port });
  }

  async whileFrozen(targets: readonly Target[], wait: () => Promise<unknown>): Promise<void> {
    this.frozen = (await Promise.all(targets.map((target) => this.familyOf(target)))).flat();
    try {
      for (const identity of this.frozen) signal(identity, 'SIGSTOP');
      await wait();
    } finally {
      this.thaw();
    }
  }

  async whileDiskIsFull(target: Target, wait: () => Promise<unknown>): Promise<void> {
    const file = STORE_FILES[target.app];
    // The next record fits only in part. PostgreSQL writes into files that have their length already, so it gets none.
    const bytes = file ? statSync(join(this.sandbox.data, 'stores', target.app, file)).size + 100 : 0;
    const limitAll = async (limit: number | 'unlimited'): Promise<void> => {
      for (const identity of await this.familyOf(target).catch(() => [])) {
        try {
          limitFileSize(identity.pid, limit);
        } catch (error) {
          if (isRunning(identity)) throw error;
        }
      }
    };
    await limitAll(bytes);
    await wait().finally(() => limitAll('unlimited'));
  }

  async remove(): Promise<void> {
    this.thaw();
    process.off('exit', this.thaw);
    for (const name of INTERRUPTS) process.off(name, this.leave);
    await this.sandbox.remove().finally(() => this.redis.stop('SIGKILL'));
  }

  /** Exiting thaws what is frozen and kills the launcher and Redis. Dying of the signal would do neither. */
  private readonly leave = (): never => process.exit(130);

  private readonly thaw = (): void => {
    for (const identity of this.frozen) signal(identity, 'SIGCONT');
    this.frozen = [];
  };

  /** PostgreSQL has a process for each connection, and what is done to it is done to all of those. */
  private familyOf(target: Target): Promise<ProcessIdentity[]> {
    return this.identitiesOf(target, (pid) => (target.app === 'postgres' ? withDescendants(pid) : [pid]));
  }

  private async identitiesOf(target: Target, widen: (pid: number) => number[]): Promise<ProcessIdentity[]> {
    const pid = (await this.processes()).find((row) => labelOf(row) === labelOf(target))?.pid;
    if (!pid) throw new Error(`${labelOf(target)} is not running`);
    return widen(pid).flatMap((each) => identify(each) ?? []);
  }
}
