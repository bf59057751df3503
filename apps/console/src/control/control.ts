import { basicAuth, counted, type HttpHeaders } from '#libs/core';
import { CONSOLE } from '#libs/sandbox';
import { controlSettings, type Platform, userSettings } from '#libs/service';
import type { ControlEvent } from './events.js';
import { Faults } from './faults.js';
import { Instances } from './instances.js';
import type { Sighting } from './member.js';
import { Overrides } from './overrides.js';
import { Processes } from './processes.js';
import { launchedApps, platformApps, registeredApps } from './sightings.js';

export type { ControlEvent } from './events.js';

interface Healed {
  readonly faults: number;
  readonly overrides: number;
  readonly started: readonly string[];
  readonly problems: readonly string[];
}

const POLL_MS = 1000;

/** All that the console can do to its sandbox. */
export class Control {
  readonly instances: Instances;
  readonly faults: Faults;
  readonly overrides: Overrides;
  readonly processes: Processes;
  private readonly listeners = new Set<(event: ControlEvent) => void>();
  private readonly loadStoppers: (() => unknown)[] = [];
  private platformApps: readonly Sighting[] = [];
  private isLookingAround = false;

  constructor(private readonly platform: Platform) {
    const { settings, clock, discovery } = platform;
    const announce = (event: ControlEvent): void => this.announce(event);
    this.processes = new Processes(settings, announce);
    const rules = settings.watch(controlSettings);
    // Where two of them name one instance, the later knows more.
    const sightings = (): Sighting[] =>
      [
        ...launchedApps(this.processes.latest.processes),
        ...this.platformApps,
        ...registeredApps(discovery, rules.current.token),
      ].filter(({ service }) => service !== CONSOLE.service);
    this.instances = new Instances(sightings, clock, () => this.credentials());
    this.faults = new Faults(this.instances, clock, announce);
    this.overrides = new Overrides(this.instances, announce);
  }

  /** Follows the instances until the console stops. */
  async start(): Promise<void> {
    const { clock, stopping } = this.platform;
    await this.lookAround();
    stopping.onCancel(
      clock.every(POLL_MS, () => {
        if (!this.isLookingAround) void this.lookAround();
        this.instances.poll(() => this.faults.review());
      }),
    );
  }

  /** Learns which instances there are. An order begins with it, so that it finds one that has only just started. */
  async lookAround(): Promise<void> {
    this.isLookingAround = true;
    await this.processes.state();
    this.platformApps = await platformApps(this.platform.settings).catch(() => this.platformApps);
    this.isLookingAround = false;
  }

  /** Returns the function that stops listening. */
  onEvent(listener: (event: ControlEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  onStopLoad(stop: () => unknown): void {
    this.loadStoppers.push(stop);
  }

  /** Faults go first: an app cannot start while its registry or its config server is made to fail. */
  async heal({ load = false, processes = true }: { load?: boolean; processes?: boolean } = {}): Promise<Healed> {
    if (load) await Promise.all(this.loadStoppers.map((stop) => Promise.resolve(stop())));
    const [faults, overrides] = await Promise.all([this.faults.clear(), this.overrides.clear()]);
    const { started, problems } = processes ? await this.processes.startAll() : { started: [], problems: [] };
    const allProblems = [...new Set([...faults.problems, ...overrides.problems, ...problems])];
    const done = [
      faults.removed > 0 && `removed ${counted(faults.removed, 'fault')}`,
      overrides.removed > 0 && `took back ${counted(overrides.removed, 'temporary setting')}`,
      started.length > 0 && `started ${started.join(', ')}`,
    ].filter(Boolean);
    const what = done.join(', ') || 'there was nothing to undo';
    this.announce({
      type: 'healed',
      text: allProblems.length === 0 ? `Healed: ${what}.` : `Not all is healed. ${allProblems.join('. ')}`,
    });
    return { faults: faults.removed, overrides: overrides.removed, started, problems: allProblems };
  }

  /** The apps of a sandbox share their token and their password with the console. */
  private credentials(): HttpHeaders {
    const { token } = this.platform.settings.bind(controlSettings);
    const { name, password } = this.platform.settings.bind(userSettings);
    return {
      ...(token && { 'x-tarmac-token': token }),
      ...(password && { authorization: basicAuth(name, password) }),
    };
  }

  private announce(event: ControlEvent): void {
    for (const listener of this.listeners) {
      try {
        listener(event);
      } catch (error) {
        this.platform.logger('control').error('A listener for events failed', error);
      }
    }
  }
}
