import { isDeepStrictEqual } from 'node:util';
import { splitList } from '#libs/config';
import type { Clock } from '#libs/core';
import type { Discovery, ServiceInstance } from '../discovery.js';
import { countStatuses, hashcodeOf, idOf, type InstanceInfo } from '../protocol/instance-info.js';

interface Entry {
  readonly instance: ServiceInstance;
  /** The service's name and its virtual addresses. */
  readonly names: readonly string[];
  readonly leaseMs: number;
  readonly registeredAtEpochMs: number;
  /** Set while the registry does not list the instance, and it is kept on trust. */
  heldUntilMs?: number;
}

const NONE: readonly ServiceInstance[] = Object.freeze([]);

const keyOf = (info: InstanceInfo): string => `${info.app}/${idOf(info)}`;

function entryOf(info: InstanceInfo): Entry {
  const serviceId = info.app.toLowerCase();
  const secure = info.securePort.enabled;
  const zone = info.metadata['zone'] ?? info.dataCenterInfo.metadata?.['availability-zone'];
  const { hostName: host, status, metadata } = info;
  const port = secure ? info.securePort.number : info.port.number;
  return {
    instance: { id: idOf(info), serviceId, host, port, secure, status, metadata, ...(zone && { zone }) },
    names: [...new Set([serviceId, ...splitList(info.vipAddress?.toLowerCase() ?? '')])],
    leaseMs: info.leaseInfo.durationInSecs * 1000,
    registeredAtEpochMs: info.leaseInfo.registrationTimestamp,
  };
}

/** The client's copy of the registry. */
export class InstanceCache implements Discovery {
  private readonly entries = new Map<string, Entry>();
  private readonly members = new Map<string, Set<ServiceInstance>>();
  private readonly published = new Map<string, readonly ServiceInstance[]>();
  private readonly touched = new Set<string>();
  private readonly listeners = new Set<() => void>();
  private serviceNames: readonly string[] = [];
  private cancelRelease: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly onlyUp: boolean = true,
  ) {}

  services(): readonly string[] {
    return this.serviceNames;
  }

  instances(serviceId: string): readonly ServiceInstance[] {
    return this.published.get(serviceId) ?? this.published.get(serviceId.toLowerCase()) ?? NONE;
  }

  /** Every instance, whatever its status. */
  all(): ServiceInstance[] {
    return [...this.entries.values()].map(({ instance }) => instance);
  }

  registeredAtEpochMs({ serviceId, id }: ServiceInstance): number | undefined {
    return this.entries.get(`${serviceId.toUpperCase()}/${id}`)?.registeredAtEpochMs;
  }

  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** The hashcode of what the registry is believed to list. */
  hashcode(): string {
    const listed = [...this.entries.values()].filter(({ heldUntilMs }) => heldUntilMs === undefined);
    return hashcodeOf(countStatuses(listed.map(({ instance }) => instance)));
  }

  applyDelta(changes: readonly InstanceInfo[]): void {
    for (const info of changes) this.put(keyOf(info), info.actionType === 'DELETED' ? undefined : entryOf(info));
    this.publish();
  }

  /**
   * Takes a whole registry. One that is younger than an instance's lease may just not have heard from it yet, so that
   * instance is held until its lease would have ended, and a registry that restarts empty stops no traffic.
   */
  replace(instances: readonly InstanceInfo[], registryAgeMs: number): void {
    const listed = new Map(instances.map((info) => [keyOf(info), entryOf(info)]));
    for (const [key, entry] of this.entries) {
      if (!listed.has(key)) entry.heldUntilMs ??= this.clock.nowMs() + entry.leaseMs - registryAgeMs;
    }
    for (const [key, entry] of listed) this.put(key, entry);
    this.releaseHeld();
  }

  /** Keeps all that is known now for as long as no registry can say better. */
  freeze(): void {
    this.cancelRelease?.();
    for (const entry of this.entries.values()) entry.heldUntilMs = undefined;
  }

  private releaseHeld(): void {
    const nowMs = this.clock.nowMs();
    let nextMs = Infinity;
    for (const [key, { heldUntilMs = Infinity }] of this.entries) {
      if (heldUntilMs <= nowMs) this.put(key, undefined);
      else nextMs = Math.min(nextMs, heldUntilMs);
    }
    this.cancelRelease?.();
    if (nextMs < Infinity) this.cancelRelease = this.clock.after(nextMs - nowMs, () => this.releaseHeld());
    this.publish();
  }

  private put(key: string, entry: Entry | undefined): void {
    const old = this.entries.get(key);
    if (old && entry && isDeepStrictEqual([old.instance, old.names], [entry.instance, entry.names])) {
      this.entries.set(key, { ...entry, instance: old.instance });
      return;
    }
    if (old) this.index(old, 'delete');
    if (entry) this.index(entry, 'add');
    if (entry) this.entries.set(key, entry);
    else this.entries.delete(key);
  }

  private index({ instance, names }: Entry, change: 'add' | 'delete'): void {
    if (this.onlyUp && instance.status !== 'UP') return;
    for (const name of names) {
      const members = this.members.get(name) ?? new Set();
      members[change](instance);
      this.members.set(name, members);
      this.touched.add(name);
    }
  }

  private publish(): void {
    if (this.touched.size === 0) return;
    for (const name of this.touched) {
      const members = [...(this.members.get(name) ?? [])].sort((left, right) => (left.id < right.id ? -1 : 1));
      if (members.length > 0) this.published.set(name, members);
      else for (const map of [this.published, this.members]) map.delete(name);
    }
    this.touched.clear();
    const services = [...this.published].filter(([name, all]) => all.some(({ serviceId }) => serviceId === name));
    const names = services.map(([name]) => name).sort();
    if (!isDeepStrictEqual(names, this.serviceNames)) this.serviceNames = names;
    for (const listener of [...this.listeners]) listener();
  }
}
