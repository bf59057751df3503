import type { AppSettings, FaultEvent, ProcessEvent, Scenario, ScenarioEvent } from './scenario.js';

/** One call to the console, below `/api/`. It rejects with the console's reason when that refuses. */
export type ConsoleCall = <Reply>(method: 'GET' | 'POST' | 'DELETE', path: string, body?: object) => Promise<Reply>;

/** What an event came to. */
export interface EventOutcome {
  readonly text: string;
  /** How long it holds, if it ends by itself. */
  readonly forMs?: number;
}

interface Place {
  readonly app: string;
  readonly service?: string;
}

interface Processes {
  readonly available: boolean;
  readonly processes: readonly (Place & {
    readonly port: number;
    readonly state: string;
    readonly container?: string;
  })[];
}

interface Outcome {
  readonly problems?: readonly string[];
}

/** Settings outlast the run by this much, and then expire, even if the runner was killed. */
export const SETTINGS_GRACE_MS = 120_000;
const CRASH_WAIT_MS = 3000;
const DONE = { kill: 'killed', stop: 'stopped', start: 'started' } as const;

const goesBy = (name: string) => (place: Place) => [place.app, place.service].includes(name.toLowerCase());

function pick<Instance>(
  instances: readonly Instance[],
  { app, nth }: Pick<ProcessEvent, 'app' | 'nth'>,
): readonly Instance[] {
  const picked = nth === undefined ? instances : instances.slice(nth - 1, nth);
  if (picked.length > 0) return picked;
  throw new Error(nth === undefined ? `The sandbox has no ${app}` : `The sandbox has no instance ${nth} of ${app}`);
}

/** Does to the sandbox what a scenario says, and undoes it. It keeps no state, because k6 gives each step a fresh one. */
export class Director {
  private readonly scenario: Scenario;
  private readonly call: ConsoleCall;
  private readonly settings: AppSettings;

  constructor(scenario: Scenario, call: ConsoleCall, isProtected: boolean) {
    this.scenario = scenario;
    this.call = call;
    const settings = { ...scenario.settings };
    for (const [app, keys] of Object.entries(isProtected ? {} : (scenario.protection?.off ?? {}))) {
      settings[app] = { ...settings[app], ...keys };
    }
    this.settings = settings;
  }

  async prepare(): Promise<void> {
    for (const [service, settings] of Object.entries(this.settings)) {
      await this.command('POST', 'overrides', { service, settings, for: this.scenario.forMs + SETTINGS_GRACE_MS });
    }
  }

  perform(event: ScenarioEvent): Promise<EventOutcome> {
    return event.action === 'fault' ? this.inject(event) : this.changeProcesses(event);
  }

  /** Tries every step, whatever became of the others, and returns what went wrong. Other apps are left as they are. */
  async heal(): Promise<string[]> {
    const problems: string[] = [];
    const attempt = (step: Promise<unknown>): Promise<unknown> =>
      step.catch((error: Error) => problems.push(error.message));
    const { events } = this.scenario;
    const apps = new Set(events.flatMap((event) => (event.action === 'fault' ? [] : [event.app])));
    const faulted = new Set(events.flatMap((event) => (event.action === 'fault' ? [event.fault.service] : [])));
    for (const service of faulted) await attempt(this.command('DELETE', `faults?service=${service}`));
    for (const app of apps) await attempt(this.revive(app));
    for (const [service, keys] of Object.entries(this.settings)) {
      const settings = Object.fromEntries(Object.keys(keys).map((key) => [key, null]));
      await attempt(this.command('POST', 'overrides', { service, settings }));
    }
    return [...new Set(problems)];
  }

  private async inject({ atMs, fault, holder }: FaultEvent): Promise<EventOutcome> {
    const [instance] = holder ? await this.addressesOf(holder) : [];
    const body = { ...fault, ...(instance && { instance }), for: fault['for'] ?? this.scenario.forMs - atMs };
    const { summary, forMs } = await this.command<{ summary: string; forMs: number }>('POST', 'faults', body);
    return { text: `${fault.service}: ${summary}`, forMs };
  }

  private async changeProcesses(event: ProcessEvent): Promise<EventOutcome> {
    const { available, processes } = await this.call<Processes>('GET', 'processes');
    if (!available) return this.crashInstead(event);
    const rows = processes.filter(goesBy(event.app)).sort((a, b) => a.port - b.port);
    const picked = pick(rows, event).filter(({ state }) => event.action !== 'start' || state !== 'running');
    const ports = picked.map(({ port }) => port);
    if (ports.length === 0) return { text: `${event.app} runs already` };
    const path = `processes/${event.app}/${event.action}`;
    await Promise.all(picked.map(({ port, container }) => this.command('POST', path, { port, container })));
    return { text: `${event.app} on port ${ports.join(' and ')} is ${DONE[event.action]}` };
  }

  /** Under Kubernetes the console cannot reach the processes, but it can crash one, which is then restarted. */
  private async crashInstead(event: ProcessEvent): Promise<EventOutcome> {
    if (event.action === 'start') return { text: `${event.app} is left to restart by itself` };
    const addresses = await this.addressesOf(event);
    for (const instance of addresses) {
      await this.command('POST', 'faults', { service: event.app, instance, kind: 'crash', for: CRASH_WAIT_MS });
    }
    return { text: `${event.app} at ${addresses.join(' and ')} is made to crash` };
  }

  private async addressesOf(which: Pick<ProcessEvent, 'app' | 'nth'>): Promise<readonly string[]> {
    const { targets } = await this.call<{ targets: (Place & { address: string })[] }>('GET', 'faults');
    const portOf = (address: string): number => Number(address.slice(address.lastIndexOf(':') + 1));
    const addresses = targets.filter(goesBy(which.app)).map(({ address }) => address);
    return pick(
      addresses.sort((a, b) => portOf(a) - portOf(b)),
      which,
    );
  }

  private async revive(app: string): Promise<void> {
    const { processes } = await this.call<Processes>('GET', 'processes');
    const down = processes.filter(goesBy(app)).filter(({ state }) => state !== 'running');
    await Promise.all(
      down.map(({ port, container }) => this.command('POST', `processes/${app}/start`, { port, container })),
    );
  }

  /** A command that only some instances followed would falsify the run, so it counts as failed. */
  private async command<Reply>(method: 'POST' | 'DELETE', path: string, body?: object): Promise<Reply> {
    const reply = await this.call<Reply & Outcome>(method, path, body);
    if (reply.problems?.length) throw new Error(reply.problems.join('. '));
    return reply;
  }
}
