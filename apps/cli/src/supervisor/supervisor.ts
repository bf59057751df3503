import { type Clock, CodedError } from '#libs/core';
import { type App, checkCount, portsOf, type ProcessStatus } from '#libs/sandbox';
import { isProgram } from '../programs/program.js';
import { Instance, type Run } from './instance.js';

interface SupervisorOptions {
  readonly apps: readonly App[];
  readonly offset: number;
  readonly clock: Clock;
  readonly launch: (app: App, port: number) => Run;
  readonly isFree: (port: number) => Promise<boolean>;
  readonly onChange: (news?: string) => void;
}

interface Slot {
  readonly app: App;
  readonly port: number;
  readonly instance: Instance;
}

const isAlive = ({ instance }: Slot): boolean => instance.state === 'running' || instance.state === 'starting';

/** Waits for all, so that nothing is still under way when the first failure is reported. */
async function settle(tasks: Promise<void>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}

/** The sandbox's instances, and the commands that can be given to them. */
export class Supervisor {
  apps: readonly App[] = [];
  private slots: Slot[] = [];
  private scaling: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(private readonly options: SupervisorOptions) {
    for (const app of options.apps) this.admit(app);
  }

  /** Lists an app, as stopped, unless it is listed already. */
  admit(app: App): void {
    if (this.apps.includes(app)) return;
    this.apps = [...this.apps, app];
    for (const port of app.ports) this.add(app, port + this.options.offset);
  }

  /** Starts an app that nobody asked for by name. If that fails it counts as a crash, so `restart` tries it again. */
  async launchNew(app: App): Promise<void> {
    if (this.closed) return;
    this.admit(app);
    await settle(this.slotsOf(app).map(({ instance }) => instance.start('restart')));
  }

  /** Stops an app, and lists it no more. */
  async dismiss(app: App): Promise<void> {
    await settle(this.slotsOf(app).map(({ instance }) => instance.stop()));
    const slots = this.slotsOf(app);
    this.remove(slots);
    this.apps = this.apps.filter((other) => other !== app);
    // Someone may have started it again meanwhile, and no later command could reach that process.
    await settle(slots.map(({ instance }) => instance.stop()));
  }

  status({ withVariables = false }: { withVariables?: boolean } = {}): ProcessStatus[] {
    return this.apps
      .flatMap((app) => this.slotsOf(app))
      .map(({ app, port, instance }) => ({
        app: app.name,
        port,
        pid: instance.pid ?? null,
        state: instance.state,
        ...(isProgram(app) && {
          program: { url: app.program.url, ...instance.program, ...(!withVariables && { variables: undefined }) },
          ...(app.program.url !== undefined && { adopted: true, scalable: false }),
        }),
      }));
  }

  async start(app: App, port?: number): Promise<void> {
    await settle(this.select(app, port).map((slot) => this.startSlot(slot)));
  }

  async stop(app: App, port?: number): Promise<void> {
    await settle(this.select(app, port).map(({ instance }) => instance.stop()));
  }

  async kill(app: App, port?: number): Promise<void> {
    await settle(this.select(app, port).map(({ instance }) => instance.kill()));
  }

  /** One instance at a time, the broken ones first. A failure ends it, so the rest go on with the code they have. */
  async restart(app: App): Promise<void> {
    for (const { instance } of this.slotsOf(app).sort((a, b) => Number(isAlive(a)) - Number(isAlive(b)))) {
      if (!this.closed) await instance.restart();
    }
  }

  /** Leaves exactly `count` instances running. Those that run now are kept first, so that traffic sees no gap. */
  scale(app: App, count: number): Promise<void> {
    const scaled = this.scaling.then(() => this.scaleNow(app, count));
    this.scaling = scaled.catch(() => {});
    return scaled;
  }

  /** The discovered apps go first, while the registry and the rest are there to hear their goodbyes. */
  async close(): Promise<void> {
    this.closed = true;
    for (const discovered of [true, false]) {
      await settle(this.slots.filter(({ app }) => app.discovered === discovered).map((slot) => slot.instance.stop()));
    }
  }

  private async scaleNow(app: App, count: number): Promise<void> {
    checkCount(app, count);
    const present = this.slotsOf(app).sort((a, b) => Number(isAlive(b)) - Number(isAlive(a)));
    const added: Slot[] = [];
    try {
      while (present.length + added.length < count) added.push(this.add(app, await this.nextPort(app)));
      await settle([...present.slice(0, count), ...added].map((slot) => this.startSlot(slot)));
    } finally {
      this.remove(added.filter(({ instance }) => instance.state === 'stopped'));
    }
    const spare = present.slice(count);
    await settle(spare.map(({ instance }) => instance.stop()));
    // One stopped instance stays listed, for `start` to find.
    this.remove(spare.slice(count === 0 ? 1 : 0).filter((slot) => !isAlive(slot)));
  }

  /** The app's own ports first, then the free ones after them. */
  private async nextPort(app: App): Promise<number> {
    const { offset, isFree } = this.options;
    const isUsable = async (port: number): Promise<boolean> =>
      !this.slots.some((slot) => slot.port === port) && (await isFree(port));
    for (const port of app.ports) if (await isUsable(port + offset)) return port + offset;
    const reserved = this.apps.flatMap(portsOf);
    for (let port = Math.max(...app.ports) + 1; port + offset <= 65_535; port++) {
      if (!reserved.includes(port) && (await isUsable(port + offset))) return port + offset;
    }
    throw new CodedError('PORT_TAKEN', `There is no free port for another ${app.name}. Use a lower --port-offset.`);
  }

  private async startSlot({ instance }: Slot): Promise<void> {
    if (this.closed) throw new CodedError('SHUTTING_DOWN', 'The sandbox is shutting down.');
    await instance.start();
  }

  private add(app: App, port: number): Slot {
    const { clock, launch, onChange } = this.options;
    const instance = new Instance({ label: `${app.name}:${port}`, clock, launch: () => launch(app, port), onChange });
    const slot = { app, port, instance };
    this.slots.push(slot);
    return slot;
  }

  private remove(slots: readonly Slot[]): void {
    this.slots = this.slots.filter((slot) => !slots.includes(slot));
  }

  private slotsOf(app: App): Slot[] {
    return this.slots.filter((slot) => slot.app === app).sort((a, b) => a.port - b.port);
  }

  private select(app: App, port: number | undefined): Slot[] {
    const all = this.slotsOf(app);
    const chosen = all.filter((slot) => port === undefined || slot.port === port);
    if (chosen.length > 0) return chosen;
    const ports = all.map((slot) => slot.port).join(', ');
    throw new CodedError('UNKNOWN_INSTANCE', `${app.name} has no instance on port ${port}. Its ports: ${ports}.`);
  }
}
