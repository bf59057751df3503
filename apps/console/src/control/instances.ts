import { Injectable } from '@nestjs/common';
import { Clock } from '#libs/core';
import { HttpError } from '#libs/nest';
import { appNameOf, CONSOLE, NEST_APPS, POSTGRES, ZIPKIN } from '#libs/sandbox';
import { byAddress } from './address.js';
import { InstanceFinder } from './instance-finder.js';
import { RemoteInstance } from './remote-instance.js';

const MOST_INSTANCES = 200;
/** How long a silent instance that nothing lists any more is still asked, unless it is known to hold a fault. */
const PATIENCE_MS = 30_000;
/** How long an instance that answers and has no fault is left in peace, while no page is open. */
const REST_MS = 10_000;

const NO_TARGETS = new Map([
  [CONSOLE.service, 'The console is where the sandbox is healed, so it cannot be a target'],
  [ZIPKIN, 'Zipkin is no Tarmac app. Stop its container, or put a fault on the links to it'],
  [POSTGRES.name, 'PostgreSQL is no Tarmac app. Stop it, or put a fault on the links to it'],
]);

export function checkTarget(service: string): void {
  const reason = NO_TARGETS.get(service);
  if (reason) throw new HttpError(409, reason);
}

/** Those that go by a port, an address or an id; all of them without one. The addresses that there are end the refusal. */
export function pickInstance(
  remotes: readonly RemoteInstance[],
  instance: string | undefined,
  refusal: string,
): RemoteInstance[] {
  const isMeant = ({ location: { address, instanceId, actuatorUrl } }: RemoteInstance): boolean =>
    instance === undefined ||
    [instanceId, new URL(actuatorUrl).host].includes(instance) ||
    `:${address}`.endsWith(`:${instance.replace(/^localhost:/, '127.0.0.1:')}`);
  if (remotes.some(isMeant)) return remotes.filter(isMeant);
  const addresses = remotes.map(({ location }) => location.address).join(', ');
  throw new HttpError(404, `${refusal} ${addresses}`);
}

/**
 * The instances that the console may act on. No address ever comes from a request. One that leaves the registry stays
 * here for as long as it answers, or a fault that cost it its lease could not be healed.
 */
@Injectable()
export class Instances {
  /** Whether a page shows them. */
  areWatched = false;
  private readonly remotes = new Map<string, RemoteInstance>();

  constructor(
    private readonly finder: InstanceFinder,
    private readonly clock: Clock,
  ) {}

  /** The instances of one service, or of all. */
  of(service?: string): RemoteInstance[] {
    return [...this.remotes.values()]
      .filter(({ location }) => service === undefined || location.service === service)
      .sort(
        ({ location: a }, { location: b }) =>
          appNameOf(a.service).localeCompare(appNameOf(b.service), 'en', { numeric: true }) || byAddress(a, b),
      );
  }

  /** Like `of`, but freshly asked, and with a refusal that helps when there are none. */
  async find(service: string, instance?: string, otherNames: string = ''): Promise<RemoteInstance[]> {
    for (const remote of this.of(service)) remote.askAgain();
    await this.refresh(service);
    const remotes = this.of(service).filter(({ state }) => state !== 'gone');
    if (remotes.length === 0) {
      if (NEST_APPS.some((app) => app.service === service))
        throw new HttpError(503, `No instance of ${appNameOf(service)} is running`);
      const names = [...new Set(this.of().map(({ location }) => appNameOf(location.service)))].join(', ') || 'none';
      throw new HttpError(
        404,
        `There is no service called ${JSON.stringify(service)}. This sandbox has: ${names}${otherNames}`,
      );
    }
    return pickInstance(
      remotes,
      instance,
      `${appNameOf(service)} has no instance ${JSON.stringify(instance)}. It runs at`,
    );
  }

  /** Asks the instances of one service, or all, and waits for them. */
  async refresh(service?: string): Promise<void> {
    this.takeLocations();
    await Promise.all(this.of(service).map((remote) => remote.refresh()));
  }

  /** Asks those that have answered the last time, so that a silent one holds nobody up. */
  poll(onAnswer: () => void): void {
    this.takeLocations();
    for (const remote of this.of()) {
      if (!remote.isBeingAsked && !this.mayRest(remote)) void remote.refresh().then(onAnswer);
    }
  }

  private mayRest({ state, liveFaults, heardAtMs }: RemoteInstance): boolean {
    const isQuiet = state === 'answering' && liveFaults.length === 0;
    return isQuiet && !this.areWatched && this.clock.nowMs() - heardAtMs < REST_MS;
  }

  private takeLocations(): void {
    const listed = new Map(this.finder.list().map((location) => [`${location.service} ${location.address}`, location]));
    for (const [key, remote] of this.remotes) {
      const isLost =
        remote.state === 'silent' &&
        remote.liveFaults.length === 0 &&
        this.clock.nowMs() - remote.heardAtMs > PATIENCE_MS;
      if (!listed.has(key) && (isLost || !remote.mayHoldChanges)) this.remotes.delete(key);
      else remote.location = listed.get(key) ?? { ...remote.location, instanceId: undefined };
    }
    for (const [key, location] of listed) {
      if (!this.remotes.has(key) && this.remotes.size < MOST_INSTANCES)
        this.remotes.set(key, new RemoteInstance(location, this.clock, () => this.finder.credentials()));
    }
  }
}
