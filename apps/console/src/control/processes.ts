import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import type { ProcessesState, ProcessView } from '#libs/console-api';
import { CodedError, messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import {
  ALL_APPS,
  type AppCommand,
  CONSOLE,
  ContainerRecords,
  Containers,
  LAUNCHER,
  type LauncherCommand,
  ownApp,
  type ProcessStatus,
  sendCommand,
} from '#libs/sandbox';
import { ControlEvents } from './events.js';
import { launcherSettings } from './launcher-settings.js';

const UNDER_COMPOSE =
  'This container runs the console without a launcher, and has no access to Docker. Use `docker compose stop`, `kill`, `start` or `up --scale`, or inject a crash.';
const UNDER_KUBERNETES =
  'Kubernetes runs the processes here, and the console has no access to it. Use `kubectl delete pod` or `kubectl scale`, or inject a crash.';
const ON_ITS_OWN =
  'This console was not started by `tarmac up`, so there is no launcher to stop and start processes. A crash can still be injected.';

const NEWS: Readonly<Record<string, string>> = {
  running: 'is up',
  stopped: 'was stopped',
  killed: 'was killed',
  crashed: 'crashed, and will be restarted',
};
const STATUS_OF: Readonly<Record<string, number>> = { UNKNOWN_APP: 404, UNKNOWN_INSTANCE: 404, LAUNCHER_SILENT: 503 };

const isSame = (a: ProcessView, b: ProcessView): boolean =>
  a.app === b.app && a.port === b.port && a.container === b.container;

interface Launcher {
  status(): ProcessStatus[] | Promise<ProcessStatus[]>;
  carryOut(command: AppCommand): Promise<unknown>;
  followLesson(): Promise<unknown>;
}

/** `tarmac up` has one launcher. Compose has one in each container. */
function launcherOf(settings: Settings): Launcher | undefined {
  const { port, token, containers } = settings.bind(launcherSettings);
  if (containers) return new Containers(new ContainerRecords(containers));
  if (!port || !token) return undefined;
  const carryOut = (command: LauncherCommand): Promise<ProcessStatus[]> => sendCommand({ port, token }, command);
  return {
    status: () => carryOut({ action: 'status' }),
    carryOut,
    followLesson: () => carryOut({ action: 'follow-lesson' }),
  };
}

/** Stops, kills, starts and scales apps through the launcher, where there is one. */
@Injectable()
export class Processes {
  latest: ProcessesState;
  private readonly launcher: Launcher | undefined;
  private readonly commandLine: string | undefined;
  private rows: readonly ProcessView[] | undefined;
  private asking: Promise<unknown> = Promise.resolve();

  constructor(
    settings: Settings,
    private readonly events: ControlEvents,
  ) {
    this.launcher = launcherOf(settings);
    this.commandLine = settings.bind(launcherSettings).commandLine;
    const isUnder = (profile: string): boolean => settings.profiles.includes(profile);
    const reason = isUnder('kubernetes') ? UNDER_KUBERNETES : isUnder('docker') ? UNDER_COMPOSE : ON_ITS_OWN;
    this.latest = this.launcher ? { available: true, processes: [] } : { available: false, reason, processes: [] };
  }

  /** One question at a time, so that no old answer is taken for a change. */
  async state(): Promise<ProcessesState> {
    const { launcher } = this;
    if (!launcher) return this.latest;
    await (this.asking = this.asking
      .then(async () => this.take(await launcher.status()))
      .catch((error) => (this.latest = { available: false, reason: messageOf(error), processes: [] })));
    return this.latest;
  }

  /** Resolves once the command has been carried out. */
  async command(command: AppCommand): Promise<ProcessesState> {
    if (!this.launcher) throw new HttpError(501, this.latest.reason ?? ON_ITS_OWN);
    const { app, action } = command;
    if (app.toLowerCase() === CONSOLE.name && action !== 'start') {
      const why = `The console cannot ${action} itself, as nothing would be left to undo it`;
      throw new HttpError(
        409,
        `${why}. Use \`${this.launcher instanceof Containers ? 'docker compose' : 'tarmac'} ${action === 'kill' ? 'kill' : 'stop'} console\``,
      );
    }
    await this.launcher.carryOut(command).catch((error: unknown) => {
      throw error instanceof CodedError ? new HttpError(STATUS_OF[error.code as string] ?? 409, error.message) : error;
    });
    return this.state();
  }

  /** Resolves once the services that run for a lesson are those of its files, as they read now. */
  async followLesson(): Promise<void> {
    await this.launcher?.followLesson();
    await this.state();
  }

  /** Starts whatever is not running, and waits for what is on its way. Added programs can be left out. */
  async startAll({ programs = true }: { programs?: boolean } = {}): Promise<{ started: string[]; problems: string[] }> {
    const { processes, available, reason = '' } = await this.state();
    const outcome = { started: [] as string[], problems: available || !this.launcher ? [] : [reason] };
    await Promise.all(
      processes
        .filter((row) => row.state !== 'running' && (programs || !('program' in row)))
        .map(({ app, port, container }) =>
          this.command({ action: 'start', app, port, container }).then(
            () => outcome.started.push(`${container?.startsWith(app) ? container : app}:${port}`),
            (error) => outcome.problems.push(messageOf(error)),
          ),
        ),
    );
    return outcome;
  }

  private take(statuses: readonly ProcessStatus[]): void {
    const rows = statuses
      .filter(({ app }) => app !== LAUNCHER)
      .map((status) => {
        const app = ALL_APPS.find(({ name }) => name === status.app) ?? ownApp(status.app, status.port);
        return { ...status, service: app.service, scalable: status.scalable ?? app.discovered };
      });
    const before = this.rows ?? rows;
    this.rows = rows;
    this.latest = { available: true, processes: rows, commandLine: this.commandLine };
    const tell = ({ app, port, service, container = app }: ProcessView, news: string): void => {
      const text = `${app} on port ${port}${container === app ? '' : ` in ${container}`} ${news}.`;
      this.events.next({ type: 'process', service, text });
    };
    for (const row of rows) {
      const earlier = before.find((other) => isSame(other, row));
      // A crash is over in a second, so all that may be seen of it is a new process.
      const wasReplaced = earlier?.state === 'running' && row.pid !== null && row.pid !== earlier.pid;
      if (wasReplaced) tell(row, 'ended, and is started again');
      const isNew = row.state === 'stopped' && !before.some(({ app }) => app === row.app);
      const news = isNew ? 'was added, and has not been started' : NEWS[row.state];
      if (news && (wasReplaced || earlier?.state !== row.state)) tell(row, news);
    }
    for (const row of before.filter((earlier) => !rows.some((other) => isSame(other, earlier)))) {
      tell(row, rows.some(({ app }) => app === row.app) ? 'was scaled away' : 'was removed');
    }
  }
}
