import { messageOf, systemClock } from '#libs/core';
import { identify, type ProcessIdentity } from '#libs/processes';
import { type App, CONFIG_SERVER, CONSOLE, GATEWAY, isNestApp, POSTGRES, REGISTRY, urlOf } from '#libs/sandbox';
import { serveControl } from '../control/server.js';
import { ownLessonsFolder } from '../lesson/own-folder.js';
import { checkPorts } from '../ports.js';
import { adoptedStarter } from '../programs/adopted.js';
import { awaitedAmong, SLOW_START_MS, whyDown } from '../programs/describe.js';
import { localStarter } from '../programs/local-starter.js';
import { isProgram, type ProgramApp } from '../programs/program.js';
import { ProgramRecords, sandboxApps } from '../programs/records.js';
import { runProgram } from '../programs/run-program.js';
import { Claim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { asArguments, type Layout, peerWiring, type Wiring } from '../wiring.js';
import { workspace } from '../workspace/workspace.js';
import type { Run } from './instance.js';
import { Launcher } from './launcher.js';
import { Readiness } from './readiness.js';
import { runApp, runPostgres } from './runs.js';

const CLAIM_CHECK_MS = 2000;

/** `tarmac up`: one sandbox, from its first process to its last. */
export class LocalLauncher extends Launcher {
  protected readonly readiness = new Readiness((app) => urlOf(app, this.layout.offset), this.closing);
  private children: readonly ProcessIdentity[] = [];
  private claim: Claim | undefined;

  constructor(
    data: DataFolder,
    private readonly layout: Layout,
    report: (line: string) => void,
  ) {
    super(data, sandboxApps(data), layout.offset, report);
    this.programs = ProgramRecords.in(data);
  }

  /** Takes the data folder and checks the ports. Nothing has been started when this fails. */
  async open(): Promise<void> {
    this.data.adopt();
    this.claim = await Claim.take(this.data);
    await checkPorts(this.supervisor.apps, this.layout.offset);
    this.control = await serveControl((command) => this.carryOut(command));
    const { port, token } = this.control;
    const ownLessons = ownLessonsFolder(this.data, this.layout.configFolder);
    this.claim.update({ sandbox: { ...this.layout, ownLessons, control: { port, token } } });
    this.closing.onCancel(systemClock.every(CLAIM_CHECK_MS, () => this.stopIfUnreachable()));
  }

  /**
   * Everything starts at once: an app takes longer to load than its peers take to be there for it. An added program is
   * the user's work in progress, so one that fails does not stop the rest. Resolves to what is wrong with each program
   * that does not answer through the gateway.
   */
  async startAll(): Promise<Map<string, string>> {
    const running = this.layout.watch ? await workspace.stamps() : undefined;
    const { apps } = this.supervisor;
    const starts = new Map(apps.filter((app) => !isProgram(app)).map((app) => [app, this.supervisor.start(app)]));
    const configChecked = starts
      .get(CONFIG_SERVER)
      ?.then(() => this.readiness.checkConfigFiles(apps.filter(isNestApp), 'Mend it and start again.'));
    const failures = new Map<string, string>();
    const startProgram = async (app: ProgramApp): Promise<void> => {
      // Many a program connects to its database first thing, and gives up if that fails.
      await starts.get(POSTGRES);
      await this.supervisor.start(app).catch((error: unknown) => {
        const fix = `\`tarmac start ${app.name}\` tries again, and \`tarmac remove ${app.name}\` forgets it.`;
        failures.set(app.name, `${messageOf(error)}\nThe sandbox runs without it. ${fix}`);
        this.note(messageOf(error));
      });
    };
    const startLessonServices = async (): Promise<void> => {
      await starts.get(POSTGRES);
      for (const [name, problem] of await this.runLessonServices()) {
        failures.set(name, `${problem}\nIt came with the lesson that is on, and the sandbox runs without it.`);
      }
    };
    const stopTelling = systemClock.every(SLOW_START_MS, () =>
      awaitedAmong(this.supervisor.status()).forEach((line) => this.report(line)),
    );
    await Promise.all([
      configChecked,
      ...starts.values(),
      ...apps.filter(isProgram).map(startProgram),
      startLessonServices(),
    ]).finally(stopTelling);
    await Promise.all(this.supervisor.apps.map((app) => this.untilRegistered(app)));
    const excuse = await this.readiness.untilPageIsLive(this.data.hasLessonSettings);
    if (excuse) this.onChange(excuse);
    if (running) await this.watchSource(running);
    for (const row of this.supervisor.status()) {
      const why = await whyDown(row);
      if (why) failures.set(row.app, `${row.app} is DOWN, and gets requests once it is well: ${why}.`);
    }
    return failures;
  }

  override async close(): Promise<void> {
    await super.close();
    this.claim?.release();
  }

  protected launch(app: App, port: number, log: (line: string) => void, more?: Wiring): Run {
    const store = this.data.store(app.name);
    if (!isNestApp(app)) return runPostgres(store, port, log);
    const wiring = {
      'server.port': port,
      'tarmac.data-dir': store,
      ...peerWiring(app, this.layout, this.data),
      ...more,
    };
    if (isProgram(app)) {
      const isAdopted = app.program.url !== undefined;
      const starter = isAdopted ? adoptedStarter(app, this.supervisor.apps, this.layout.offset) : localStarter(app);
      const gateway = { 'tarmac.sidecar.gateway-url': urlOf(GATEWAY, this.layout.offset) };
      return runProgram(app, { ...wiring, ...gateway }, starter, log);
    }
    // Not as arguments, which every user of the machine can read.
    const launcher = {
      TARMAC_LAUNCHER_PORT: String(this.control?.port),
      TARMAC_LAUNCHER_TOKEN: this.control?.token,
      TARMAC_LAUNCHER_COMMAND_LINE: this.data.commandLine.replaceAll('${', '\\${'),
    };
    return runApp(app, asArguments(wiring), log, app === CONSOLE ? launcher : undefined);
  }

  /** So that `down` and the next `up` can end them, should they ever outlive this process. On Windows they cannot. */
  protected record(): void {
    if (process.platform === 'win32') return;
    const identityOf = (pid: number): ProcessIdentity | undefined =>
      this.children.find((child) => child.pid === pid) ?? identify(pid);
    const pids = this.supervisor.status().flatMap(({ pid, program }) => [pid, program?.pid]);
    this.children = pids.flatMap((pid) => (pid ? (identityOf(pid) ?? []) : []));
    this.claim?.update({ children: this.children });
  }

  protected isRegistryRunning(): boolean {
    return this.supervisor.status().some(({ app, state }) => app === REGISTRY.name && state === 'running');
  }

  /** Without its record no command can find this sandbox, and it would hold its ports for ever. */
  private stopIfUnreachable(): void {
    if (!this.claim?.isLost) return;
    this.report(`${this.data.run} was deleted`);
    this.askToStop();
  }
}
