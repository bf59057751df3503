import type { Clock, HttpHeaders } from '#libs/core';
import { appNameOf, APPS } from '#libs/sandbox';
import { HttpError } from '#libs/service';
import { Member, type Sighting } from './member.js';

const MOST_MEMBERS = 200;
/** How long a silent instance that nothing lists any more is still asked, unless it is known to hold a fault. */
const PATIENCE_MS = 30_000;
/** How long an instance that answers and has no fault is left in peace, while no page is open. */
const REST_MS = 10_000;

export interface OwnInstance {
  readonly service: string;
  readonly app: string;
  readonly address: string;
  readonly actuatorUrl: string;
  readonly registered: boolean;
}

/**
 * The instances that the console may act on. No address ever comes from a request. One that leaves the registry stays
 * here for as long as it answers, or a fault that cost it its lease could not be healed.
 */
export class Instances {
  /** Whether a page shows them. */
  areWatched = false;
  private readonly members = new Map<string, Member>();

  constructor(
    private readonly sightings: () => readonly Sighting[],
    private readonly clock: Clock,
    private readonly headers: () => HttpHeaders,
  ) {}

  all(): OwnInstance[] {
    return this.of().map(({ sighting: { service, address, actuatorUrl, instanceId } }) => {
      return { service, app: appNameOf(service), address, actuatorUrl, registered: instanceId !== undefined };
    });
  }

  /** The members of one service, or of all. */
  of(service?: string): Member[] {
    return [...this.members.values()]
      .filter(({ sighting }) => service === undefined || sighting.service === service)
      .sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true }));
  }

  /** Like `of`, but freshly asked, and with a refusal that helps when there are none. */
  async find(service: string, instance?: string): Promise<Member[]> {
    await this.refresh(service);
    const members = this.of(service).filter(({ state }) => state !== 'gone');
    if (members.length === 0) {
      if (APPS.some((app) => app.service === service))
        throw new HttpError(503, `No instance of ${appNameOf(service)} is running`);
      const names = [...new Set(this.all().map(({ app }) => app))].join(', ') || 'none';
      throw new HttpError(404, `There is no service called ${JSON.stringify(service)}. This sandbox has: ${names}`);
    }
    const isMeant = ({ sighting: { address, instanceId } }: Member): boolean =>
      instance === undefined ||
      instance === instanceId ||
      `:${address}`.endsWith(`:${instance.replace(/^localhost:/, '127.0.0.1:')}`);
    if (members.some(isMeant)) return members.filter(isMeant);
    const addresses = members.map(({ sighting }) => sighting.address).join(', ');
    throw new HttpError(
      404,
      `${appNameOf(service)} has no instance ${JSON.stringify(instance)}. It runs at ${addresses}`,
    );
  }

  /** Asks the members of one service, or all, and waits for them. */
  async refresh(service?: string): Promise<void> {
    this.takeSightings();
    await Promise.all(this.of(service).map((member) => member.refresh()));
  }

  /** Asks those that have answered the last time, so that a silent one holds nobody up. */
  poll(onAnswer: () => void): void {
    this.takeSightings();
    for (const member of this.of()) {
      if (!member.isBeingAsked && !this.mayRest(member)) void member.refresh().then(onAnswer);
    }
  }

  private mayRest({ state, liveFaults, heardAtMs }: Member): boolean {
    const isQuiet = state === 'answering' && liveFaults.length === 0;
    return isQuiet && !this.areWatched && this.clock.nowMs() - heardAtMs < REST_MS;
  }

  private takeSightings(): void {
    const listed = new Map(this.sightings().map((sighting) => [`${sighting.service} ${sighting.address}`, sighting]));
    for (const [key, member] of this.members) {
      const isLost =
        member.state === 'silent' &&
        member.liveFaults.length === 0 &&
        this.clock.nowMs() - member.heardAtMs > PATIENCE_MS;
      if (!listed.has(key) && (isLost || !member.mayHoldChanges)) this.members.delete(key);
      else member.sighting = listed.get(key) ?? { ...member.sighting, instanceId: undefined };
    }
    for (const [key, sighting] of listed) {
      if (!this.members.has(key) && this.members.size < MOST_MEMBERS)
        this.members.set(key, new Member(sighting, this.clock, this.headers));
    }
  }
}
