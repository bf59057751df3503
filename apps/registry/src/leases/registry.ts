import { addressOf, type Clock, CodedError, type Live, type Logger } from '#libs/core';
import { type ActionType, hashcodeOf, idOf, type InstanceInfo, type InstanceStatus } from '#libs/discovery';
import type { ServerSettings } from '../settings.js';
import { type ChangeKind, ChangeLog } from './change-log.js';
import { effectiveStatus } from './effective-status.js';
import { Lease } from './lease.js';
import { bytesOf, ROOM_BYTES } from './record-size.js';
import { SelfPreservation } from './self-preservation.js';

export type Origin = 'client' | 'peer';

interface Heartbeat {
  readonly origin: Origin;
  readonly lastDirtyTimestamp?: number;
  readonly overriddenStatus?: InstanceStatus;
}

/** `register-again`: the sender has a better record than the registry. `peer-is-behind`: the reverse. */
type Renewal = 'renewed' | 'register-again' | 'peer-is-behind';

const ACTIONS: Readonly<Record<ChangeKind, ActionType>> = {
  registered: 'ADDED',
  updated: 'ADDED',
  overridden: 'MODIFIED',
  released: 'MODIFIED',
  cancelled: 'DELETED',
  evicted: 'DELETED',
};

/** The table of leases, and Eureka's rules for changing it. */
export class Registry {
  readonly changes: ChangeLog;
  readonly preservation: SelfPreservation;
  private readonly apps = new Map<string, Map<string, Lease>>();
  private readonly statusCounts = new Map<InstanceStatus, number>();
  private count = 0;
  private bytes = 0;

  constructor(
    private readonly settings: Live<ServerSettings>,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.changes = new ChangeLog(clock, () => settings.current.retentionTimeInMSInDeltaQueue);
    this.preservation = new SelfPreservation(settings, () => this.count, clock);
  }

  get size(): number {
    return this.count;
  }

  get hashcode(): string {
    return hashcodeOf(this.statusCounts);
  }

  find(app: string, id: string): Lease | undefined {
    return this.apps.get(app)?.get(id);
  }

  findById(id: string): Lease | undefined {
    for (const leases of this.apps.values()) if (leases.has(id)) return leases.get(id);
    return undefined;
  }

  leasesOf(app: string): Lease[] {
    return [...(this.apps.get(app)?.values() ?? [])];
  }

  leases(wanted: (lease: Lease) => boolean = () => true): Lease[] {
    const found: Lease[] = [];
    for (const leases of this.apps.values()) for (const lease of leases.values()) if (wanted(lease)) found.push(lease);
    return found;
  }

  register(given: InstanceInfo, origin: Origin): Lease {
    const nowMs = this.clock.epochMs();
    const known = this.find(given.app, idOf(given));
    const stored = known?.info;
    // Without a timestamp of its own, a record counts as the newest.
    const lastDirtyTimestamp = given.lastDirtyTimestamp ?? Math.max(nowMs, stored?.lastDirtyTimestamp ?? 0);
    const isOutdated = stored !== undefined && (stored.lastDirtyTimestamp ?? 0) > lastDirtyTimestamp;
    const record = isOutdated ? stored : { ...given, lastDirtyTimestamp };
    const { overriddenStatus } = stored && stored.overriddenStatus !== 'UNKNOWN' ? stored : record;
    const growth = bytesOf(record) - (known?.bytes ?? 0);
    if (this.bytes + growth > ROOM_BYTES) {
      const room = `${Math.round(ROOM_BYTES / 2 ** 20)} MB`;
      throw new CodedError('REGISTRY_FULL', `The registry's records fill ${room}, its share of --max-old-space-size`);
    }
    if (known) this.warnOfSharing(known, given);
    const lease = known ?? this.admit(record);
    lease.bytes += growth;
    this.bytes += growth;
    this.change(lease, known ? 'updated' : 'registered', {
      ...record,
      overriddenStatus,
      status: effectiveStatus(record.status, overriddenStatus, origin === 'client' ? stored?.status : undefined),
      leaseInfo: {
        ...record.leaseInfo,
        registrationTimestamp: nowMs,
        evictionTimestamp: 0,
        serviceUpTimestamp: stored?.leaseInfo.serviceUpTimestamp ?? 0,
      },
    });
    lease.renew();
    return lease;
  }

  renew(lease: Lease, { origin, lastDirtyTimestamp, overriddenStatus = 'UNKNOWN' }: Heartbeat): Renewal {
    if (lease.info.status === 'UNKNOWN') return 'register-again';
    lease.renew();
    this.preservation.heartbeats.add();
    if (lastDirtyTimestamp === undefined || !this.settings.current.syncWhenTimestampDiffers) return 'renewed';
    const stored = lease.info.lastDirtyTimestamp ?? 0;
    if (lastDirtyTimestamp > stored) {
      if (origin === 'peer' && overriddenStatus !== 'UNKNOWN') this.override(lease, overriddenStatus);
      return 'register-again';
    }
    return origin === 'peer' && lastDirtyTimestamp < stored ? 'peer-is-behind' : 'renewed';
  }

  override(lease: Lease, status: InstanceStatus): void {
    lease.renew();
    if (lease.info.status === status) return;
    this.change(lease, 'overridden', { ...lease.info, status, overriddenStatus: status });
  }

  /** `UNKNOWN` makes the next heartbeat fail, so that the instance registers again and states its real status. */
  clearOverride(lease: Lease, status: InstanceStatus): void {
    lease.renew();
    if (lease.info.overriddenStatus === 'UNKNOWN') return;
    this.change(lease, 'released', { ...lease.info, status, overriddenStatus: 'UNKNOWN' });
  }

  remove(lease: Lease, kind: 'cancelled' | 'evicted'): void {
    const { app, leaseInfo } = lease.info;
    const leases = this.apps.get(app);
    if (!leases?.delete(lease.id)) return;
    if (leases.size === 0) this.apps.delete(app);
    this.count--;
    this.bytes -= lease.bytes;
    this.tally(lease, -1);
    this.record(lease, kind, { ...lease.info, leaseInfo: { ...leaseInfo, evictionTimestamp: this.clock.epochMs() } });
    this.changes.add(kind, lease);
  }

  private warnOfSharing(lease: Lease, given: InstanceInfo): void {
    const [first, second] = [lease.info, given].map(({ hostName, port }) =>
      addressOf({ host: hostName, port: port.number }),
    );
    if (first === second || lease.remainingMs() <= 0 || lease.wasShared) return;
    lease.wasShared = true;
    this.log.warn(
      `${JSON.stringify(lease.key)} is the id of the instances at ${JSON.stringify(first)} and ${JSON.stringify(second)}. ` +
        'While both run they share one lease, and only one is called. Give each its own eureka.instance.instance-id',
    );
  }

  private admit(info: InstanceInfo): Lease {
    const { maxInstances } = this.settings.current;
    if (this.count >= maxInstances) {
      throw new CodedError('REGISTRY_FULL', `The registry is full: eureka.server.max-instances is ${maxInstances}`);
    }
    const lease = new Lease(info, this.clock);
    this.apps.set(info.app, (this.apps.get(info.app) ?? new Map<string, Lease>()).set(lease.id, lease));
    this.count++;
    this.tally(lease, +1);
    return lease;
  }

  private change(lease: Lease, kind: ChangeKind, info: InstanceInfo): void {
    const cameUp = info.status === 'UP' && info.leaseInfo.serviceUpTimestamp === 0;
    const leaseInfo = cameUp ? { ...info.leaseInfo, serviceUpTimestamp: this.clock.epochMs() } : info.leaseInfo;
    this.tally(lease, -1);
    this.record(lease, kind, { ...info, leaseInfo });
    this.tally(lease, +1);
    this.changes.add(kind, lease);
  }

  private record(lease: Lease, kind: ChangeKind, info: InstanceInfo): void {
    lease.info = { ...info, actionType: ACTIONS[kind], lastUpdatedTimestamp: this.clock.epochMs() };
    this.log.info(`${JSON.stringify(lease.key)} ${kind}${ACTIONS[kind] === 'DELETED' ? '' : `, ${info.status}`}`);
  }

  private tally({ info }: Lease, step: 1 | -1): void {
    this.statusCounts.set(info.status, (this.statusCounts.get(info.status) ?? 0) + step);
  }
}
