import type { Clock, Live } from '#libs/core';
import type { ServerSettings } from '../settings.js';
import { MinuteCounter } from './minute-counter.js';

/**
 * When many heartbeats stop at once, the network is a likelier cause than many crashes. The registry then evicts
 * nobody, since an outdated list is of more use than an empty one.
 */
export class SelfPreservation {
  readonly heartbeats: MinuteCounter;
  readonly evictions: MinuteCounter;
  /** Eureka expects one client more than it has, unless it began with a copy from a peer. */
  private phantomClients = 1;

  constructor(
    private readonly settings: Live<ServerSettings>,
    private readonly countLeases: () => number,
    clock: Clock,
  ) {
    this.heartbeats = new MinuteCounter(clock);
    this.evictions = new MinuteCounter(clock);
  }

  get enabled(): boolean {
    return this.settings.current.enableSelfPreservation;
  }

  /** More heartbeats a minute than this must arrive. */
  get threshold(): number {
    const { expectedClientRenewalIntervalSeconds, renewalPercentThreshold } = this.settings.current;
    const expected = this.countLeases() + this.phantomClients;
    return Math.floor(expected * (60 / expectedClientRenewalIntervalSeconds) * renewalPercentThreshold);
  }

  get active(): boolean {
    return this.enabled && !(this.threshold > 0 && this.heartbeats.total() > this.threshold);
  }

  /** Expects just the clients that hold a lease, if they are most of those expected so far. */
  recount(): void {
    const leases = this.countLeases();
    const isMost = leases > (leases + this.phantomClients) * this.settings.current.renewalPercentThreshold;
    if (isMost || !this.enabled) this.phantomClients = 0;
  }

  beganWithCopy(): void {
    this.phantomClients = 0;
  }

  /** How many leases may be evicted now. The limit gives the heartbeat count a minute to show a mass failure. */
  evictionAllowance(): number {
    if (!this.enabled) return Infinity;
    if (this.active) return 0;
    const evicted = this.evictions.total();
    const size = this.countLeases() + evicted;
    return Math.max(size - Math.floor(size * this.settings.current.renewalPercentThreshold) - evicted, 0);
  }
}
