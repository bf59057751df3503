import { type Clock, CodedError } from '#libs/core';
import { type Part, type ProcessStatus } from '#libs/sandbox';
import { Instance, type Run } from './instance.js';

export const MOST_INSTANCES = 10;

interface SupervisorOptions {
  readonly parts: readonly Part[];
  readonly offset: number;
  readonly clock: Clock;
  readonly launch: (part: Part, port: number) => Run;
  readonly isFree: (port: number) => Promise<boolean>;
  readonly onChange: (news?: string) => void;
}

interface Slot {
  readonly part: Part;
  readonly port: number;
  readonly instance: Instance;
}

const isAlive = ({ instance }: Slot): boolean => instance.state === 'running' || instance.state === 'starting';

/** Waits for all, so that nothing is still under way when the first failure is reported. */
async function settle(tasks: Promise<void>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}

/** The sandbox's instances, and the orders that can be given to them. */
export class Supervisor {
  private known: Part[] = [];
  private slots: Slot[] = [];
  private scaling: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(private readonly options: SupervisorOptions) {
    for (const part of options.parts) this.admit(part);
  }

  get parts(): readonly Part[] {
    return this.known;
  }

  /** Lists a part, as stopped, unless it is listed already. */
  admit(part: Part): void {
    if (this.known.includes(part)) return;
    this.known.push(part);
    for (const port of part.ports) this.add(part, port + this.options.offset);
  }

  /** Starts a part that nobody asked for by name. If that fails it counts as a crash, so `restart` tries it again. */
  async launchNew(part: Part): Promise<void> {
    if (this.closed) return;
    this.admit(part);
    await settle(this.slotsOf(part).map(({ instance }) => instance.start('restart')));
  }

  /** Stops a part, and lists it no more. */
  async dismiss(part: Part): Promise<void> {
    await this.stop(part);
    this.remove(this.slotsOf(part));
    this.known = this.known.filter((other) => other !== part);
  }

  status(): ProcessStatus[] {
    return this.known
      .flatMap((part) => this.slotsOf(part))
      .map(({ part, port, instance }) => ({
        app: part.name,
        port,
        pid: instance.pid ?? null,
        state: instance.state,
      }));
  }

  async start(part: Part, port?: number): Promise<void> {
    await settle(this.select(part, port).map((slot) => this.startSlot(slot)));
  }

  async stop(part: Part, port?: number): Promise<void> {
    await settle(this.select(part, port).map(({ instance }) => instance.stop()));
  }

  async kill(part: Part, port?: number): Promise<void> {
    await settle(this.select(part, port).map(({ instance }) => instance.kill()));
  }

  /** One instance at a time, the broken ones first. A failure ends it, so the rest go on with the code they have. */
  async restart(part: Part): Promise<void> {
    for (const { instance } of this.slotsOf(part).sort((a, b) => Number(isAlive(a)) - Number(isAlive(b)))) {
      if (!this.closed) await instance.restart();
    }
  }

  /** Leaves exactly `count` instances running. Those that run now are kept first, so that traffic sees no gap. */
  scale(part: Part, count: number): Promise<void> {
    const scaled = this.scaling.then(() => this.scaleNow(part, count));
    this.scaling = scaled.catch(() => {});
    return scaled;
  }

  /** The discovered apps go first, while the registry and the rest are there to hear their goodbyes. */
  async close(): Promise<void> {
    this.closed = true;
    for (const discovered of [true, false]) {
      await settle(this.slots.filter(({ part }) => part.discovered === discovered).map((slot) => slot.instance.stop()));
    }
  }

  private async scaleNow(part: Part, count: number): Promise<void> {
    if (count > 1 && !part.discovered) {
      throw new CodedError('NOT_SCALABLE', `${part.name} runs once at most, as its peers know it by one address.`);
    }
    if (count > MOST_INSTANCES) {
      throw new CodedError(
        'NOT_SCALABLE',
        `A sandbox runs at most ${MOST_INSTANCES} instances of an app, not ${count}.`,
      );
    }
    const present = this.slotsOf(part).sort((a, b) => Number(isAlive(b)) - Number(isAlive(a)));
    const added: Slot[] = [];
    try {
      while (present.length + added.length < count) added.push(this.add(part, await this.nextPort(part)));
      await settle([...present.slice(0, count), ...added].map((slot) => this.startSlot(slot)));
    } finally {
      this.remove(added.filter(({ instance }) => instance.state === 'stopped'));
    }
    const spare = present.slice(count);
    await settle(spare.map(({ instance }) => instance.stop()));
    // One stopped instance stays listed, for `start` to find.
    this.remove(spare.slice(count === 0 ? 1 : 0).filter((slot) => !isAlive(slot)));
  }

  /** The part's own ports first, then the free ones after them. */
  private async nextPort(part: Part): Promise<number> {
    const { offset, isFree } = this.options;
    const isUsable = async (port: number): Promise<boolean> =>
      !this.slots.some((slot) => slot.port === port) && (await isFree(port));
    for (const port of part.ports) if (await isUsable(port + offset)) return port + offset;
    const reserved = this.known.flatMap(({ ports }) => ports);
    for (let port = Math.max(...part.ports) + 1; port + offset <= 65_535; port++) {
      if (!reserved.includes(port) && (await isUsable(port + offset))) return port + offset;
    }
    throw new CodedError('PORT_TAKEN', `There is no free port for another ${part.name}. Use a lower --port-offset.`);
  }

  private async startSlot({ instance }: Slot): Promise<void> {
    if (this.closed) throw new CodedError('SHUTTING_DOWN', 'The sandbox is shutting down.');
    await instance.start();
  }

  private add(part: Part, port: number): Slot {
    const { clock, launch, onChange } = this.options;
    const instance = new Instance({ label: `${part.name}:${port}`, clock, launch: () => launch(part, port), onChange });
    const slot = { part, port, instance };
    this.slots.push(slot);
    return slot;
  }

  private remove(slots: readonly Slot[]): void {
    this.slots = this.slots.filter((slot) => !slots.includes(slot));
  }

  private slotsOf(part: Part): Slot[] {
    return this.slots.filter((slot) => slot.part === part).sort((a, b) => a.port - b.port);
  }

  private select(part: Part, port: number | undefined): Slot[] {
    const all = this.slotsOf(part);
    const chosen = all.filter((slot) => port === undefined || slot.port === port);
    if (chosen.length > 0) return chosen;
    const ports = all.map((slot) => slot.port).join(', ');
    throw new CodedError('UNKNOWN_INSTANCE', `${part.name} has no instance on port ${port}. Its ports: ${ports}.`);
  }
}
