import type { Clock, Live, Logger } from '#libs/core';
import type { ServerSettings } from '../settings.js';
import type { Registry } from './registry.js';

/** A timer that is later than this means that the registry itself stood still. */
const STALL_MS = 1000;

/** Removes the leases that have ended. */
export class Evictor {
  private cancelTimer: (() => void) | undefined;
  private recountedAtMs: number;
  private withholding = false;

  constructor(
    private readonly registry: Registry,
    private readonly settings: Live<ServerSettings>,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.recountedAtMs = clock.nowMs();
  }

  start(): void {
    const intervalMs = this.settings.current.evictionIntervalTimerInMs;
    const dueMs = this.clock.nowMs() + intervalMs;
    this.cancelTimer = this.clock.after(intervalMs, () => {
      this.run(this.clock.nowMs() - dueMs);
      this.start();
    });
  }

  stop(): void {
    this.cancelTimer?.();
  }

  run(lateMs: number): void {
    const { registry } = this;
    const { preservation } = registry;
    const nowMs = this.clock.nowMs();
    // Heartbeats that could not be read during a pause are not the fault of those who sent them.
    if (lateMs > STALL_MS) for (const lease of registry.leases()) lease.extend(lateMs);
    if (nowMs - this.recountedAtMs >= this.settings.current.renewalThresholdUpdateIntervalMs) {
      preservation.recount();
      this.recountedAtMs = nowMs;
    }
    registry.changes.sweep();

    const ended = registry.leases((lease) => lease.remainingMs(nowMs) <= 0);
    this.warnOnce(ended.length > 0 && preservation.active);
    const allowance = preservation.evictionAllowance();
    if (allowance === 0) return;
    ended.sort((left, right) => left.remainingMs(nowMs) - right.remainingMs(nowMs));
    for (const lease of ended.slice(0, allowance)) {
      registry.remove(lease, 'evicted');
      preservation.evictions.add();
    }
  }

  private warnOnce(withholding: boolean): void {
    const { heartbeats, threshold } = this.registry.preservation;
    if (withholding && !this.withholding) {
      this.log.warn(
        `Self-preservation is keeping leases that have ended: ${heartbeats.total()} heartbeats came in the last ` +
          `minute, and more than ${threshold} must. To evict anyway, set eureka.server.enable-self-preservation=false`,
      );
    }
    this.withholding = withholding;
  }
}
