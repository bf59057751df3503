import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import { CodedError, messageOf } from '#libs/core';
import {
  CONSOLE,
  type ControlAddress,
  type InstanceState,
  LAUNCHER,
  type Order,
  ownApp,
  PARTS,
  type ProcessStatus,
  sendOrder,
} from '#libs/sandbox';
import { HttpError } from '#libs/service';
import type { Announce } from './events.js';

const launcherSettings = defineSettings(
  'tarmac.launcher',
  z.object({
    port: z.int().min(1).max(65_535).optional().describe('Where the launcher takes orders. `tarmac up` sets it'),
    token: z.string().optional().describe('What the launcher asks for. `tarmac up` sets it'),
  }),
);

export interface ProcessRow extends ProcessStatus {
  readonly service?: string;
  readonly scalable: boolean;
}

interface ProcessesState {
  readonly available: boolean;
  readonly reason?: string;
  readonly processes: readonly ProcessRow[];
}

const UNDER_COMPOSE =
  'Docker runs the processes here, and the console has no access to Docker. Use `docker compose stop`, `kill`, `start` or `up --scale`, or inject a crash.';
const UNDER_KUBERNETES =
  'Kubernetes runs the processes here, and the console has no access to it. Use `kubectl delete pod` or `kubectl scale`, or inject a crash.';
const ON_ITS_OWN =
  'This console was not started by `tarmac up`, so there is no launcher to stop and start processes. A crash can still be injected.';

const NEWS: Partial<Record<InstanceState, string>> = {
  running: 'is up',
  stopped: 'was stopped',
  killed: 'was killed',
  crashed: 'crashed, and will be restarted',
};
const STATUS_OF: Readonly<Record<string, number>> = { UNKNOWN_APP: 404, UNKNOWN_INSTANCE: 404, LAUNCHER_SILENT: 503 };

const isSame = (a: ProcessRow, b: ProcessRow): boolean => a.app === b.app && a.port === b.port;

/** Stops, kills, starts and scales apps through the launcher, where there is one. */
export class Processes {
  latest: ProcessesState;
  private readonly launcher: ControlAddress | undefined;
  private rows: readonly ProcessRow[] | undefined;
  private asking: Promise<unknown> = Promise.resolve();

  constructor(
    settings: SettingsView,
    private readonly announce: Announce,
  ) {
    const { port, token } = settings.bind(launcherSettings);
    this.launcher = port && token ? { port, token } : undefined;
    const isUnder = (profile: string): boolean => settings.profiles.includes(profile);
    const reason = isUnder('kubernetes') ? UNDER_KUBERNETES : isUnder('docker') ? UNDER_COMPOSE : ON_ITS_OWN;
    this.latest = this.launcher ? { available: true, processes: [] } : { available: false, reason, processes: [] };
  }

  /** One question at a time, so that no old answer is taken for a change. */
  async state(): Promise<ProcessesState> {
    const { launcher } = this;
    if (!launcher) return this.latest;
    await (this.asking = this.asking.then(() =>
      sendOrder(launcher, { action: 'status' }).then(
        (rows) => this.take(rows),
        (error) => (this.latest = { available: false, reason: messageOf(error), processes: [] }),
      ),
    ));
    return this.latest;
  }

  /** Resolves once the order has been carried out. */
  async order(order: Extract<Order, { app: string }>): Promise<ProcessesState> {
    if (!this.launcher) throw new HttpError(501, this.latest.reason ?? ON_ITS_OWN);
    try {
      if (order.app.toLowerCase() === CONSOLE.name && order.action !== 'start') {
        throw new HttpError(
          409,
          `The console cannot ${order.action} itself, as nothing would be left to undo it. Use \`tarmac ${order.action}\``,
        );
      }
      await sendOrder(this.launcher, order);
    } catch (error) {
      throw error instanceof CodedError ? new HttpError(STATUS_OF[error.code as string] ?? 409, error.message) : error;
    }
    return this.state();
  }

  /** Starts whatever is not running, and waits for what is on its way. */
  async startAll(): Promise<{ started: string[]; problems: string[] }> {
    const { processes, available, reason = '' } = await this.state();
    const outcome = { started: [] as string[], problems: available || !this.launcher ? [] : [reason] };
    await Promise.all(
      processes
        .filter(({ state }) => state !== 'running')
        .map(({ app, port }) =>
          this.order({ action: 'start', app, port }).then(
            () => outcome.started.push(`${app}:${port}`),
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
        const part = PARTS.find(({ name }) => name === status.app) ?? ownApp(status.app, status.port);
        return { ...status, service: part.service, scalable: part.discovered };
      });
    const before = this.rows ?? rows;
    this.rows = rows;
    this.latest = { available: true, processes: rows };
    const tell = ({ app, port, service }: ProcessRow, news: string): void =>
      this.announce({ type: 'process', service, text: `${app} on port ${port} ${news}.` });
    for (const row of rows) {
      const earlier = before.find((other) => isSame(other, row));
      // A crash is over in a second, so all that may be seen of it is a new process.
      const wasReplaced = earlier?.state === 'running' && row.pid !== null && row.pid !== earlier.pid;
      if (wasReplaced) tell(row, 'ended, and is started again');
      const news = NEWS[row.state];
      if (news && (wasReplaced || earlier?.state !== row.state)) tell(row, news);
    }
    for (const row of before) if (!rows.some((other) => isSame(other, row))) tell(row, 'was scaled away');
  }
}
