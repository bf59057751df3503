import type { Clock } from '#libs/core';
import { idOf, type InstanceInfo } from '#libs/discovery';

/** An instance's place in the registry, which lasts for as long as its heartbeats come. */
export class Lease {
  readonly id: string;
  /** What its record takes in memory, as the registry last counted it. */
  bytes = 0;
  /** Whether two instances have claimed it, which is said only once. */
  wasShared = false;
  private endsAtMs = 0;
  private renewedEpochMs = 0;

  constructor(
    public info: InstanceInfo,
    private readonly clock: Clock,
  ) {
    this.id = idOf(info);
    this.renew();
  }

  get key(): string {
    return `${this.info.app}/${this.id}`;
  }

  get durationMs(): number {
    return this.info.leaseInfo.durationInSecs * 1000;
  }

  remainingMs(nowMs: number = this.clock.nowMs()): number {
    return this.endsAtMs - nowMs;
  }

  renew(): void {
    this.endsAtMs = this.clock.nowMs() + this.durationMs;
    this.renewedEpochMs = this.clock.epochMs();
  }

  extend(byMs: number): void {
    this.endsAtMs = Math.min(this.endsAtMs + byMs, this.clock.nowMs() + this.durationMs);
  }

  /** The record to hand out. The time of the last heartbeat is kept apart from it, so that a heartbeat copies nothing. */
  snapshot(): InstanceInfo {
    return { ...this.info, leaseInfo: { ...this.info.leaseInfo, lastRenewalTimestamp: this.renewedEpochMs } };
  }
}
