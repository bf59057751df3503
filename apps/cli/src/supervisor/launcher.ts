import { Cancellation, CodedError, messageOf, remove, systemClock } from '#libs/core';
import {
  ALL_APPS,
  type App,
  CONFIG_SERVER,
  isNestApp,
  LAUNCHER,
  type LauncherCommand,
  LogFile,
  type ProcessStatus,
} from '#libs/sandbox';
import type { ControlServer } from '../control/server.js';
import { portProblem } from '../ports.js';
import { isAway } from '../programs/adopted.js';
import { LessonServices } from '../programs/lesson-services.js';
import { isProgram } from '../programs/program.js';
import type { ProgramRecords } from '../programs/records.js';
import type { DataFolder } from '../state/data-folder.js';
import { type Stamps, workspace } from '../workspace/workspace.js';
import type { Wiring } from '../wiring.js';
import { gistOf, type Run } from './instance.js';
import type { Readiness } from './readiness.js';
import { withSecondTry } from './second-try.js';
import { Supervisor } from './supervisor.js';

/** A lesson's service may be edited outside the console, and then only its file tells of that. */
const LOOK_AT_LESSON_MS = 2000;
const HAS_PROCESS = ['starting', 'running', 'stopping'];

const isShipped = (app: App): boolean => ALL_APPS.some(({ name }) => name === app.name);

/** Runs apps, keeps their logs, and carries out commands. There is one on a laptop, and one in each container. */
export abstract class Launcher {
  protected readonly closing = new Cancellation();
  protected readonly supervisor: Supervisor;
  protected abstract readonly readiness: Readiness;
  /** The added programs that this launcher runs. Under Compose only one launcher has any. */
  protected programs: ProgramRecords | undefined;
  protected control: ControlServer | undefined;
  private lessonServices: LessonServices | undefined;
  private readonly logs = new Map<string, LogFile>();

  /** Resolves when someone has asked for the end. */
  readonly askedToStop = new Promise<void>((resolve) => this.closing.onCancel(() => resolve()));

  constructor(
    protected readonly data: DataFolder,
    protected readonly apps: readonly App[],
    private readonly offset: number,
    protected readonly report: (line: string) => void,
  ) {
    this.supervisor = new Supervisor({
      apps,
      offset,
      clock: systemClock,
      launch: (app, port) => this.launchBesideLesson(app, port),
      isFree: async (port) => (await portProblem(port)) === undefined,
      onChange: (news) => this.onChange(news),
    });
  }

  askToStop(): void {
    this.closing.cancel(new CodedError('SHUTTING_DOWN', 'The sandbox is shutting down.'));
  }

  async close(): Promise<void> {
    this.askToStop();
    await this.supervisor.close();
    this.control?.close();
    for (const log of this.logs.values()) log.close();
  }

  /** Writes to the launcher's own log. */
  note(text: string): void {
    if (this.control) for (const line of text.split('\n')) this.logOf(LAUNCHER).append(this.control.port, line);
  }

  protected abstract launch(app: App, port: number, log: (line: string) => void, more?: Wiring): Run;

  /** Writes down what runs, where other processes can read it. */
  protected abstract record(): void;

  protected abstract isRegistryRunning(): boolean;

  /** The name under which this launcher keeps an app's log. */
  protected logNameOf(app: string): string {
    return app;
  }

  /** Whether nothing listens where an adopted program should. */
  protected isAway(url: string): Promise<boolean> {
    return isAway(url);
  }

  protected async carryOut(command: LauncherCommand): Promise<ProcessStatus[]> {
    if (command.action === 'down') this.askToStop();
    await this.forgetDeletedServices();
    this.admitPrograms();
    if (command.action === 'follow-lesson') {
      const problems = [...((await this.lessonServices?.follow())?.values() ?? [])];
      if (problems.length > 0) throw new CodedError('START_FAILED', problems.join('\n'));
    }
    if ('app' in command) {
      const app = this.find(command.app);
      // A service that was made after the sandbox started is taken in when it is first asked for.
      this.supervisor.admit(app);
      if (command.action === 'scale') await this.supervisor.scale(app, command.count);
      else if (command.action === 'dismiss') await this.dismiss(app);
      else await this.supervisor[command.action](app, command.port);
      if (command.action === 'scale' || command.action === 'start') await this.untilRegistered(app);
    }
    const state = this.closing.reason ? 'stopping' : 'running';
    const rows = this.supervisor.status({ withVariables: command.action === 'variables' });
    return [...rows, { app: LAUNCHER, port: this.control?.port ?? 0, pid: process.pid, state }];
  }

  /** Runs the services of whichever lesson is on, from now on. Resolves to why each that is due now did not start. */
  protected runLessonServices(): Promise<Map<string, string>> {
    const services = (this.lessonServices = new LessonServices({
      folder: this.data.lesson,
      supervisor: this.supervisor,
      isFree: async (port) => (await portProblem(port + this.offset)) === undefined,
      untilRegistered: (app) => this.untilRegistered(app),
      dismiss: async (app) => {
        await this.dismiss(app);
        this.logs.delete(app.name);
        // `reset` deletes only the logs of apps that it knows.
        for (const file of this.data.logs.filesOf(this.logNameOf(app.name))) remove(file);
        this.onChange(undefined);
      },
    }));
    const look = (): void => void services.follow().catch((error: unknown) => this.note(messageOf(error)));
    this.closing.onCancel(systemClock.every(LOOK_AT_LESSON_MS, look));
    return services.follow();
  }

  /** A program that was added after the sandbox started is listed, as stopped. A broken record waits until it is asked for. */
  protected admitPrograms(): void {
    for (const app of this.programs?.apps(this.supervisor.apps) ?? []) this.supervisor.admit(app);
  }

  /**
   * A service whose folder is gone can never start again, so once it has no process it is listed no more. Nor is a
   * program whose record is gone or has changed: the new record is another program.
   */
  protected async forgetDeletedServices(): Promise<void> {
    const rows = this.supervisor.status();
    const hasProcess = (app: App): boolean =>
      rows.some((row) => row.app === app.name && HAS_PROCESS.includes(row.state));
    for (const app of this.supervisor.apps.filter((each) => !isShipped(each) && !hasProcess(each))) {
      if (isProgram(app) ? (app.isOfLesson ?? this.programs?.holds(app)) : workspace.serviceNames().includes(app.name))
        continue;
      await this.dismiss(app);
      this.onChange(isProgram(app) ? undefined : `${app.name} was deleted, and is forgotten`);
    }
  }

  protected async untilRegistered(app: App): Promise<void> {
    if (!isNestApp(app) || !app.discovered || !this.isRegistryRunning()) return;
    // An adopted program may well be away, and is then not worth waiting for.
    if (isProgram(app) && app.program.url && (await this.isAway(app.program.url))) return;
    const running = this.supervisor.status().filter((row) => row.app === app.name && row.state === 'running');
    await this.readiness.untilRegistered(
      app,
      running.map(({ port }) => port),
    );
  }

  protected async watchSource(running: Stamps): Promise<void> {
    const { watchSandbox } = await import('../watch/watch-sandbox.js');
    void watchSandbox(this.supervisor, { report: (news) => this.onChange(news), running }, this.closing);
  }

  protected onChange(news: string | undefined): void {
    if (news !== undefined) {
      this.note(news);
      if (!this.closing.reason) this.report(news);
    }
    try {
      this.record();
    } catch (error) {
      this.note(`Could not record the running processes: ${messageOf(error)}`);
    }
  }

  /** Its log is let go of, as it may be deleted next. */
  protected async dismiss(app: App): Promise<void> {
    await this.supervisor.dismiss(app);
    this.logs.get(app.name)?.close();
  }

  /**
   * Students break a lesson's files on purpose. An app that cannot start with them starts without, and is offered them
   * by its first refresh. It then stands as it did when they were saved: running, on its last good settings.
   */
  private launchBesideLesson(app: App, port: number): Run {
    const log = (line: string): void => this.logOf(app.name).append(port, line);
    const first = this.launch(app, port, log);
    if (!isNestApp(app) || app.name === CONFIG_SERVER.name || !this.data.hasLessonSettings) return first;
    return withSecondTry(first, (error) => {
      // Only its sidecar reads the lesson's files. A program that fails by itself is not run twice.
      if (isProgram(app) && !/lesson[\\/]config/.test(messageOf(error))) return undefined;
      this.onChange(`${app.name}:${port} did not start, and tries without the lesson's files: ${gistOf(error)}`);
      return this.launch(app, port, log, { 'spring.cloud.config.start-without-optional': 'true' });
    });
  }

  private find(wanted: string): App {
    const { apps } = this.supervisor;
    const name = wanted.toLowerCase();
    const isUnlisted = this.programs?.names().includes(name) && !apps.some((app) => app.name === name);
    if (isUnlisted && this.programs) return this.programs.app(name, apps);
    return workspace.find([...apps, ...this.apps.filter(isShipped)], wanted);
  }

  private logOf(name: string): LogFile {
    const log = this.logs.get(name) ?? new LogFile(this.data.logs.filesOf(this.logNameOf(name)));
    this.logs.set(name, log);
    return log;
  }
}
