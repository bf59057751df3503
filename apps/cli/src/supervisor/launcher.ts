import { Cancellation, CodedError, messageOf, systemClock } from '#libs/core';
import { identify, type ProcessIdentity } from '#libs/processes';
import {
  CONFIG_SERVER,
  CONSOLE,
  isApp,
  LAUNCHER,
  type Order,
  type Part,
  type ProcessStatus,
  REGISTRY,
} from '#libs/sandbox';
import { type ControlServer, serveControl } from '../control/server.js';
import { checkPorts, portProblem } from '../ports.js';
import { Claim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { LogFile } from '../state/log-file.js';
import { asArguments, type Layout, peerWiring } from '../wiring.js';
import type { Run } from './instance.js';
import { Readiness } from './readiness.js';
import { runApp, runPostgres } from './runs.js';
import { Supervisor } from './supervisor.js';
import { type Stamps, workspace } from '../workspace/workspace.js';

const CLAIM_CHECK_MS = 2000;

/** One sandbox, from its first process to its last. */
export class Launcher {
  private readonly closing = new Cancellation();
  private readonly logs = new Map<string, LogFile>();
  private readonly supervisor: Supervisor;
  private readonly readiness: Readiness;
  private children: readonly ProcessIdentity[] = [];
  private claim: Claim | undefined;
  private control: ControlServer | undefined;

  /** Resolves when someone has asked for the end. */
  readonly askedToStop = new Promise<void>((resolve) => this.closing.onCancel(() => resolve()));

  constructor(
    private readonly data: DataFolder,
    private readonly layout: Layout,
    private readonly report: (line: string) => void,
  ) {
    this.readiness = new Readiness(layout.offset, this.closing);
    this.supervisor = new Supervisor({
      parts: workspace.parts(),
      offset: layout.offset,
      clock: systemClock,
      launch: (part, port) => this.launch(part, port),
      isFree: async (port) => (await portProblem(port)) === undefined,
      onChange: (news) => this.onChange(news),
    });
  }

  /** Takes the data folder and checks the ports. Nothing has been started when this fails. */
  async open(): Promise<void> {
    this.data.adopt();
    this.claim = await Claim.take(this.data);
    await checkPorts(this.supervisor.parts, this.layout.offset);
    this.control = await serveControl((order) => this.carryOut(order));
    const { port, token } = this.control;
    this.claim.update({ sandbox: { ...this.layout, control: { port, token } } });
    this.closing.onCancel(systemClock.every(CLAIM_CHECK_MS, () => this.stopIfUnreachable()));
  }

  /** Everything starts at once: an app takes longer to load than its peers take to be there for it. */
  async startAll(): Promise<void> {
    const source = this.layout.watch ? await workspace.stamps() : undefined;
    const parts = [...this.supervisor.parts];
    const starts = new Map(parts.map((part) => [part, this.supervisor.start(part)]));
    const configChecked = starts.get(CONFIG_SERVER)?.then(() => this.readiness.checkConfigFiles(parts.filter(isApp)));
    await Promise.all([configChecked, ...starts.values()]);
    await Promise.all(parts.map((part) => this.untilRegistered(part)));
    await this.readiness.untilPageIsLive();
    if (source) await this.watch(source);
  }

  askToStop(): void {
    this.closing.cancel(new CodedError('SHUTTING_DOWN', 'The sandbox is shutting down.'));
  }

  async close(): Promise<void> {
    this.askToStop();
    await this.supervisor.close();
    this.control?.close();
    this.claim?.release();
    for (const log of this.logs.values()) log.close();
  }

  /** Writes to the launcher's own log. */
  note(text: string): void {
    if (this.control) for (const line of text.split('\n')) this.logOf(LAUNCHER).append(this.control.port, line);
  }

  private async watch(running: Stamps): Promise<void> {
    const { Watcher } = await import('../watch/watcher.js');
    const report = (news: string): void => this.onChange(news);
    const watcher = new Watcher({ workspace, supervisor: this.supervisor, clock: systemClock, report }, running);
    void watcher.watchUntil(this.closing);
  }

  /** Without its record no command can find this sandbox, and it would hold its ports for ever. */
  private stopIfUnreachable(): void {
    if (!this.claim?.isLost) return;
    this.report(`${this.data.run} was deleted`);
    this.askToStop();
  }

  private async carryOut(order: Order): Promise<ProcessStatus[]> {
    if (order.action === 'down') this.askToStop();
    if ('app' in order) {
      const part = this.partCalled(order.app);
      if (order.action === 'scale') await this.supervisor.scale(part, order.count);
      else await this.supervisor[order.action](part, order.port);
      if (order.action === 'scale' || order.action === 'start') await this.untilRegistered(part);
    }
    const state = this.closing.reason ? 'stopping' : 'running';
    return [...this.supervisor.status(), { app: LAUNCHER, port: this.control?.port ?? 0, pid: process.pid, state }];
  }

  /** A service that was made after the sandbox started is taken in when it is first asked for. */
  private partCalled(name: string): Part {
    const part = workspace.find(this.supervisor.parts, name);
    this.supervisor.admit(part);
    return part;
  }

  private async untilRegistered(part: Part): Promise<void> {
    const running = this.supervisor.status().filter(({ state }) => state === 'running');
    if (!isApp(part) || !part.discovered || !running.some(({ app }) => app === REGISTRY.name)) return;
    const ports = running.filter(({ app }) => app === part.name).map(({ port }) => port);
    await this.readiness.untilRegistered(part, ports);
  }

  private launch(part: Part, port: number): Run {
    const log = this.logOf(part.name);
    const onLine = (line: string): void => log.append(port, line);
    const store = this.data.store(part.name);
    if (!isApp(part)) return runPostgres(store, port, onLine);
    const wiring = { 'server.port': port, 'tarmac.data-dir': store, ...peerWiring(part, this.layout, this.data) };
    // Not as arguments, which every user of the machine can read.
    const launcher = { TARMAC_LAUNCHER_PORT: String(this.control?.port), TARMAC_LAUNCHER_TOKEN: this.control?.token };
    return runApp(part, asArguments(wiring), onLine, part === CONSOLE ? launcher : undefined);
  }

  private onChange(news: string | undefined): void {
    if (news !== undefined) {
      this.note(news);
      if (!this.closing.reason) this.report(news);
    }
    this.recordChildren();
  }

  /** So that `down` and the next `up` can end them, should they ever outlive this process. On Windows they cannot. */
  private recordChildren(): void {
    if (process.platform === 'win32') return;
    const identityOf = (pid: number): ProcessIdentity | undefined =>
      this.children.find((child) => child.pid === pid) ?? identify(pid);
    this.children = this.supervisor.status().flatMap(({ pid }) => (pid === null ? [] : (identityOf(pid) ?? [])));
    try {
      this.claim?.update({ children: this.children });
    } catch (error) {
      this.note(`Could not record the running processes: ${messageOf(error)}`);
    }
  }

  private logOf(name: string): LogFile {
    const log = this.logs.get(name) ?? new LogFile(this.data.logFiles(name));
    this.logs.set(name, log);
    return log;
  }
}
