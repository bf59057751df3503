import { releaseMemorySoon, systemClock } from '#libs/core';
import { isAnswered } from '#libs/processes';
import {
  type App,
  CONSOLE,
  ContainerRecords,
  type LauncherCommand,
  type NestApp,
  type ProcessStatus,
  RECORD_EVERY_MS,
  REGISTRY,
} from '#libs/sandbox';
import { serveControl } from '../control/server.js';
import { isProgram } from '../programs/program.js';
import type { DataFolder } from '../state/data-folder.js';
import type { Run } from '../supervisor/instance.js';
import { Launcher } from '../supervisor/launcher.js';
import { Readiness } from '../supervisor/readiness.js';
import { runApp } from '../supervisor/runs.js';
import { asArguments, type Wiring } from '../wiring.js';
import { workspace } from '../workspace/workspace.js';
import { networkUrl } from './environment.js';
import { ownAddress, runningAmong } from './network.js';
import { ContainerPrograms } from './programs/container-programs.js';
import { addressOnHost } from './programs/host-program.js';
import { containerWiring, OPTIONAL_SERVERS } from './wiring.js';

const LOOK_FOR_SERVERS_MS = 10_000;

export interface ContainerOptions {
  readonly name: string;
  readonly isReplica: boolean;
  /** Without one, the container runs the user's own services. */
  readonly app?: NestApp;
  /** Gets the lines of its apps, and its own news. */
  readonly print: (line: string) => void;
}

/** The launcher in one container of Compose. It outlasts its apps, so that the console can start them again. */
export class ContainerLauncher extends Launcher {
  protected readonly readiness = new Readiness(networkUrl, this.closing);
  private readonly records: ContainerRecords;
  /** Only own-services has them. */
  private readonly added: ContainerPrograms | undefined;
  private servers: readonly string[] = [];
  private hasStarted = false;
  private isClosed = false;

  constructor(
    data: DataFolder,
    private readonly options: ContainerOptions,
  ) {
    super(data, options.app ? [options.app] : [], 0, options.print);
    this.records = new ContainerRecords(data.run);
    if (!options.app) this.added = new ContainerPrograms(this.supervisor, this.closing, (news) => this.onChange(news));
    this.programs = this.added?.records;
  }

  /** An app that fails to start is tried again and again: a container that gave up could not be mended from the console. */
  async start(): Promise<void> {
    const { app } = this.options;
    this.control = await serveControl((command) => this.carryOut(command), ownAddress());
    this.record();
    this.closing.onCancel(systemClock.every(RECORD_EVERY_MS, () => this.renew()));
    this.servers = await runningAmong(Object.keys(OPTIONAL_SERVERS));
    if (app?.name === CONSOLE.name) this.lookForServers();
    await (app
      ? this.supervisor.launchNew(app).catch(() => {})
      : Promise.all([this.startOwnServices(), this.added?.start(), this.startLessonServices()]));
    this.hasStarted = true;
    releaseMemorySoon();
    this.onChange(undefined);
  }

  override async close(): Promise<void> {
    await super.close();
    this.added?.close();
    this.isClosed = true;
    this.onChange(undefined);
  }

  protected launch(app: App, port: number, log: (line: string) => void, more?: Wiring): Run {
    const { name, print } = this.options;
    const wiring = { ...containerWiring(app as NestApp, port, { name, servers: this.servers }, this.data), ...more };
    const onLine = (line: string): void => (log(line), print(line));
    if (this.added && isProgram(app)) return this.added.launch(app, wiring, onLine);
    return runApp(app as NestApp, asArguments(wiring), onLine);
  }

  protected record(): void {
    if (!this.control) return;
    const { name, isReplica, app } = this.options;
    const { host, port, token } = this.control;
    const processes = this.supervisor.status();
    const apps = app ? [app.name] : [...new Set(processes.map((row) => row.app))];
    const { hasStarted, servers } = this;
    const record = { name, isReplica, control: { host, port, token }, apps, processes, hasStarted, servers };
    this.records.write(record, !this.isClosed);
    this.added?.markRunning();
  }

  protected isRegistryRunning(): boolean {
    const isRegistry = ({ app, state }: ProcessStatus): boolean => app === REGISTRY.name && state === 'running';
    return this.records.read().some(({ isRunning, processes }) => isRunning && processes.some(isRegistry));
  }

  protected override async isAway(url: string): Promise<boolean> {
    const { host, port } = addressOnHost(url);
    return !(await isAnswered(port, host));
  }

  protected override logNameOf(app: string): string {
    return `${app}@${this.options.name}`;
  }

  protected override async carryOut(command: LauncherCommand): Promise<ProcessStatus[]> {
    try {
      if (!this.options.app) this.admitOwnServices();
      const isStart = command.action === 'start' || command.action === 'scale';
      const programs = [...(this.added?.records.names() ?? []), ...this.data.lessonServices()];
      if (this.added && isStart && !programs.includes(command.app)) await workspace.build();
      return await super.carryOut(command);
    } finally {
      this.onChange(undefined);
    }
  }

  private admitOwnServices(): void {
    const isNew = (name: string): boolean => !this.supervisor.apps.some((app) => app.name === name);
    for (const name of workspace.serviceNames().filter(isNew)) this.supervisor.admit(workspace.find([], name));
  }

  /** Their source is the checkout's, mounted, so they are built here, and again whenever it is saved. */
  private async startOwnServices(): Promise<void> {
    let running = await workspace.stamps();
    try {
      await workspace.build();
      const names = workspace.serviceNames();
      const own = workspace.apps().filter(({ name }) => names.includes(name));
      await Promise.allSettled(own.map((app) => this.supervisor.launchNew(app)));
    } catch {
      // The watcher then takes all of the source for a change: it says what is wrong, and starts them once it is mended.
      running = {};
    }
    await this.watchSource(running);
  }

  private async startLessonServices(): Promise<void> {
    for (const problem of (await this.runLessonServices()).values()) this.onChange(problem);
  }

  /** A profile may be switched on while the sandbox runs. Only one container keeps asking, and the others follow it. */
  private lookForServers(): void {
    const look = async (): Promise<void> =>
      this.useServers(await runningAmong(Object.keys(OPTIONAL_SERVERS).filter((name) => !this.servers.includes(name))));
    this.closing.onCancel(systemClock.every(LOOK_FOR_SERVERS_MS, () => void look()));
  }

  private renew(): void {
    void this.forgetDeletedServices();
    if (this.hasStarted) this.added?.followRecords();
    this.onChange(undefined);
    const console = this.records.read().find(({ name, isRunning }) => name === CONSOLE.name && isRunning);
    if (this.hasStarted && console) this.useServers(console.servers);
  }

  /** One that stops later stays in use: that is an outage, and worth watching. */
  private useServers(found: readonly string[]): void {
    const added = found.filter((name) => !this.servers.includes(name));
    if (added.length === 0) return;
    this.servers = [...this.servers, ...added];
    if (this.options.app?.name === CONSOLE.name) this.onChange(`The apps restart, to use ${added.join(' and ')}`);
    for (const app of this.supervisor.apps) this.supervisor.restart(app).catch(() => {});
  }
}
