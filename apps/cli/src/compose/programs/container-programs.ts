import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Cancellation, codeOf, messageOf, remove, sleep, systemClock } from '#libs/core';
import { isAnswered, probePort } from '#libs/processes';
import { GATEWAY } from '#libs/sandbox';
import { localStarter } from '../../programs/local-starter.js';
import { type Address, isProgram, type ProgramApp } from '../../programs/program.js';
import { ProgramRecords } from '../../programs/records.js';
import { type ProgramStarter, runProgram } from '../../programs/run-program.js';
import { namesIn } from '../../state/names-in.js';
import type { Run } from '../../supervisor/instance.js';
import type { Supervisor } from '../../supervisor/supervisor.js';
import type { Wiring } from '../../wiring.js';
import { Agents } from '../agent/agents.js';
import { RUNNING_FOLDER } from '../agent/entrypoint.js';
import { AGENT_SOCKET, networkUrl } from '../environment.js';
import { ownAddress } from '../network.js';
import { MONGO, POSTGRES } from '../wiring.js';
import { addressOnHost, relayPublishedPorts } from './host-program.js';

/** Compose starts the programs' containers right after own-services. */
const ARRIVAL_LIMIT_MS = 15_000;
const DATABASES_LIMIT_MS = 30_000;
const LOOK_MS = 200;

const NO_CONTAINER = 'its container is not running. `docker compose up -d` starts it';

const isAdopted = ({ program }: ProgramApp): boolean => program.url !== undefined;

/**
 * The added programs, for the launcher in own-services. Their sidecars are its children. Each program's container shares
 * its network, and the program starts and stops with that container.
 */
export class ContainerPrograms {
  readonly records = ProgramRecords.ofCompose();
  private readonly agents = new Agents({
    onArrival: (name) => this.onArrival(name),
    onDeparture: (name) => this.onDeparture(name),
  });
  private readonly starts = new WeakMap<ProgramApp, Promise<void>>();
  private problems: string[] = [];

  constructor(
    private readonly supervisor: Supervisor,
    private readonly closing: Cancellation,
    private readonly report: (news: string) => void,
  ) {}

  /** Resolves once each program has had its first try, or has been reported as one that cannot have it. */
  async start(): Promise<void> {
    // Many a program connects to its database first thing, and gives up if that fails.
    const isAnswering = ({ host, port }: Address): Promise<boolean> => isAnswered(port, host);
    const hasAny = this.records.names().length > 0;
    if (hasAny) {
      await this.until(DATABASES_LIMIT_MS, async () => (await isAnswering(POSTGRES)) && isAnswering(MONGO));
    }
    try {
      mkdirSync(RUNNING_FOLDER, { recursive: true });
      await this.agents.listen(AGENT_SOCKET);
    } catch (error) {
      // A Compose file of the user's own may lack the volume, and needs it only for programs.
      if (hasAny) this.report(`No program's container can reach the launcher: ${messageOf(error)}`);
    }
    this.followRecords();
    const awaited = (): ProgramApp[] => this.all().filter((app) => !this.starts.has(app));
    await this.until(ARRIVAL_LIMIT_MS, () => awaited().length === 0);
    for (const { name } of awaited()) this.report(`${name} did not start: ${NO_CONTAINER}.`);
    await Promise.all(this.all().flatMap((app) => this.starts.get(app) ?? []));
  }

  close(): void {
    this.agents.close();
  }

  /** `tarmac add` and `tarmac remove` may be typed on the host, and then only their files tell of them. */
  followRecords(): void {
    if (this.closing.reason) return;
    this.admitNew();
    for (const app of this.all()) {
      if (!this.records.holds(app)) void this.supervisor.dismiss(app);
      else if (!this.starts.has(app) && (isAdopted(app) || this.agents.has(app.name))) this.startUnasked(app);
    }
  }

  /** For the health check of each program's container. */
  markRunning(): void {
    const running = this.supervisor
      .status()
      .flatMap(({ app, program, state }) => (program && state === 'running' ? app : []));
    const marked = namesIn(RUNNING_FOLDER);
    for (const name of marked) if (!running.includes(name)) remove(join(RUNNING_FOLDER, name));
    for (const name of running) if (!marked.includes(name)) writeFileSync(join(RUNNING_FOLDER, name), '');
  }

  launch(app: ProgramApp, wiring: Wiring, log: (line: string) => void): Run {
    if (!isAdopted(app)) {
      const gateway = { 'tarmac.sidecar.gateway-url': networkUrl(GATEWAY) };
      return runProgram(app, { ...wiring, ...gateway }, app.isOfLesson ? localStarter(app) : this.starterOf(app), log);
    }
    const address = addressOnHost(app.program.url ?? '');
    const run = runProgram(app, wiring, { address: () => Promise.resolve(address) }, log);
    void run.exited.then(relayPublishedPorts(app.program.port, ownAddress(), log));
    return run;
  }

  /** A broken record is told of once. */
  private admitNew(): void {
    const told = this.problems;
    this.problems = [];
    for (const name of this.records.names().filter((each) => !this.listed(each))) {
      try {
        this.supervisor.admit(this.records.app(name, this.supervisor.apps));
      } catch (error) {
        this.problems.push(messageOf(error));
      }
    }
    for (const problem of this.problems) if (!told.includes(problem)) this.report(problem);
  }

  private starterOf({ name }: ProgramApp): ProgramStarter {
    return {
      address: async () => {
        if (!this.agents.has(name)) throw new Error(NO_CONTAINER);
        return { host: '127.0.0.1', port: await probePort(0) };
      },
      start: (variables, onLine) => this.agents.start(name, variables, onLine),
    };
  }

  private startUnasked(app: ProgramApp): void {
    const tell = (error: unknown): void => {
      if (codeOf(error) === 'START_FAILED')
        this.report(`${messageOf(error)}\n\`tarmac start ${app.name}\` tries again.`);
    };
    this.starts.set(app, this.supervisor.start(app).catch(tell));
  }

  private async until(limitMs: number, holds: () => boolean | Promise<boolean>): Promise<void> {
    const deadlineMs = systemClock.nowMs() + limitMs;
    while (!(await holds()) && systemClock.nowMs() < deadlineMs && !this.closing.reason)
      await sleep(systemClock, LOOK_MS);
  }

  private onArrival(name: string): void {
    const app = this.listed(name);
    if (app) this.starts.delete(app);
    this.followRecords();
  }

  private async onDeparture(name: string): Promise<void> {
    const app = this.listed(name);
    if (app && !isAdopted(app)) await this.supervisor.stop(app).catch(() => {});
  }

  private all(): ProgramApp[] {
    return this.supervisor.apps.filter(isProgram).filter((app) => !app.isOfLesson);
  }

  private listed(name: string): ProgramApp | undefined {
    return this.all().find((app) => app.name === name);
  }
}
