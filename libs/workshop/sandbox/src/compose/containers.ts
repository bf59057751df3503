import { CodedError, sumOf } from '#libs/core';
import { appNameOf, NEST_APPS, ownApp, unknownApp } from '../apps.js';
import {
  type AppCommand,
  checkCount,
  type ControlAddress,
  type LauncherCommand,
  type ProcessStatus,
} from '../commands.js';
import { sendCommand } from '../send-command.js';
import type { ContainerRecords, ListedContainer } from './container-records.js';

/** The service of the Compose file in which all the user's own services run. */
export const OWN_SERVICES = 'own-services';

/** What runs from a published image, and so has no launcher in it, by the names that people may give it. */
const SERVERS = new Map([
  ...['postgres', 'mongo', 'zipkin', 'redis', 'rabbitmq', 'kafka'].map((name) => [name, name] as const),
  ['trace-store', 'zipkin'],
]);

type Send = (control: ControlAddress, command: LauncherCommand) => Promise<unknown>;

const isAlive = ({ state }: ProcessStatus): boolean => state === 'running' || state === 'starting';

/** Shares `count` instances among containers that run `running` now. It evens them out, and moves none. */
export function shares(running: readonly number[], count: number): number[] {
  const counts = [...running];
  let total = sumOf(counts, (each) => each);
  for (; total < count; total++) counts.splice(counts.indexOf(Math.min(...counts)), 1, Math.min(...counts) + 1);
  for (; total > count; total--) counts.splice(counts.lastIndexOf(Math.max(...counts)), 1, Math.max(...counts) - 1);
  return counts;
}

function notRunning({ name }: Pick<ListedContainer, 'name'>): CodedError {
  const message = `The container ${name} is not running. \`docker compose start ${name}\` starts it.`;
  return new CodedError('CONTAINER_STOPPED', message);
}

/** The launchers in all containers of a Compose project, commanded as if they were one. */
export class Containers {
  /** A record outlives `docker compose down`, so a container that was never seen to run is no part of this sandbox. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly records: ContainerRecords,
    private readonly send: Send = sendCommand,
  ) {}

  /** Each row has the name of its container, and that container's address as `host`. */
  status(): ProcessStatus[] {
    return this.present().flatMap(({ name, control, processes, isRunning }) =>
      processes.map((row): ProcessStatus => {
        const placed = { ...row, container: name, host: control.host };
        return isRunning ? placed : { ...placed, pid: null, state: 'stopped' };
      }),
    );
  }

  async carryOut(command: AppCommand): Promise<void> {
    const app = appNameOf(command.app.toLowerCase());
    const holders = await this.holdersOf(app);
    if (command.action === 'scale') return this.scale(app, command.count, holders);

    const { action, port, container } = command;
    const isMeant = (row: ProcessStatus): boolean => row.app === app && (port ?? row.port) === row.port;
    const chosen = holders.filter(({ name, processes }) => (container ?? name) === name && processes.some(isMeant));
    if (chosen.length === 0) {
      const places = this.status().flatMap((row) => (row.app === app ? `${row.container}:${row.port}` : []));
      const wanted = container === undefined ? `on port ${port}` : `at ${container}${port ? `:${port}` : ''}`;
      throw new CodedError('UNKNOWN_INSTANCE', `${app} has no instance ${wanted}. It has ${places.join(', ')}.`);
    }
    const running = chosen.filter(({ isRunning }) => isRunning);
    await Promise.all(running.map(({ control }) => this.send(control, { action, app, port })));
    const stopped = chosen.find(({ isRunning }) => !isRunning);
    if (stopped && action === 'start') throw notRunning(stopped);
  }

  /** A lesson's services run where the user's own do. */
  async followLesson(): Promise<void> {
    const own = this.records.read().find(({ name }) => name === OWN_SERVICES);
    if (!own?.isRunning) throw notRunning({ name: OWN_SERVICES });
    await this.send(own.control, { action: 'follow-lesson' });
  }

  private present(): ListedContainer[] {
    const all = this.records.read();
    for (const { name, isRunning } of all) if (isRunning) this.seen.add(name);
    return all.filter(({ name, isRunning, isReplica }) => isRunning || (this.seen.has(name) && !isReplica));
  }

  private async holdersOf(app: string): Promise<ListedContainer[]> {
    const holds = ({ apps }: ListedContainer): boolean => apps.includes(app);
    let present = this.present();
    // A service that was made a moment ago is in no record yet.
    const own = present.find(({ name, isRunning }) => name === OWN_SERVICES && isRunning);
    if (own && !present.some(holds)) {
      await this.send(own.control, { action: 'status' });
      present = this.present();
    }

    const holders = present.filter(holds);
    if (holders.length > 0) return holders;
    const absent = this.records.read().find(holds);
    if (absent) throw notRunning(absent);
    const server = SERVERS.get(app);
    if (server) {
      const message = `${server} runs from its own image, which has no launcher. Use \`docker compose stop ${server}\`, \`kill\` or \`start\`.`;
      throw new CodedError('NO_LAUNCHER', message);
    }
    throw unknownApp(
      app,
      present.flatMap(({ apps }) => apps),
    );
  }

  /** Instances are added before any is taken away, so that traffic sees no gap. */
  private async scale(app: string, count: number, holders: readonly ListedContainer[]): Promise<void> {
    checkCount(NEST_APPS.find(({ name }) => name === app) ?? ownApp(app, 0), count);
    const running = holders.filter(({ isRunning }) => isRunning);
    if (running.length === 0 && holders[0]) throw notRunning(holders[0]);
    const aliveIn = ({ processes }: ListedContainer): number =>
      processes.filter((row) => row.app === app && isAlive(row)).length;
    const counts = shares(running.map(aliveIn), count);
    for (const isEmptied of [false, true]) {
      const sent = running.map(({ control }, index) => {
        const share = counts[index] ?? 0;
        if ((share === 0) !== isEmptied) return undefined;
        // One stopped instance stays listed, for `start` to find.
        const staysListed = share > 0 || (count === 0 && index === 0);
        return this.send(control, staysListed ? { action: 'scale', app, count: share } : { action: 'dismiss', app });
      });
      await Promise.all(sent.filter((each) => each !== undefined));
    }
  }
}
