import type { Clock, Health } from '#libs/core';
import type { Finding } from './probes.js';

interface WatchOptions {
  readonly clock: Clock;
  readonly probe: () => Promise<Finding>;
  readonly intervalMs: () => number;
  readonly onChange: (finding: Finding) => void;
}

const SHORTEST_WAIT_MS = 100;
/** A look at a closed port costs the program nothing, so these stay frequent. */
const LONGEST_WAIT_WHILE_CLOSED_MS = 500;

/** Follows a program's health: rarely while nothing changes, and closely while it starts or has just failed. */
export class HealthWatch {
  private finding: Finding = { state: 'closed', why: 'it has not been looked at yet' };
  private isDoubted = false;
  private waitMs = SHORTEST_WAIT_MS;
  private callOff: (() => void) | undefined;
  private isStopped = false;

  constructor(private readonly options: WatchOptions) {}

  get health(): Health {
    return this.finding.state === 'up' ? { status: 'UP' } : { status: 'DOWN', details: { error: this.finding.why } };
  }

  start(): void {
    void this.look();
  }

  /** Looks now if the program counts as healthy, unless a look is under way. */
  doubt(): void {
    if (this.finding.state === 'up' && this.callOff) void this.look();
  }

  stop(): void {
    this.isStopped = true;
    this.callOff?.();
    this.callOff = undefined;
  }

  private async look(): Promise<void> {
    this.callOff?.();
    this.callOff = undefined;
    const found = await this.options.probe();
    if (!this.isStopped) this.callOff = this.options.clock.after(this.take(found), () => void this.look());
  }

  /** Returns the time until the next look. */
  private take(found: Finding): number {
    const before = this.finding;
    // One late answer from a busy program must not take its lease.
    this.isDoubted = found.state === 'silent' && before.state === 'up' && !this.isDoubted;
    if (this.isDoubted) return SHORTEST_WAIT_MS;

    this.finding = found;
    if (found.state !== before.state) this.options.onChange(found);
    const intervalMs = this.options.intervalMs();
    const longestMs = found.state === 'closed' ? Math.min(LONGEST_WAIT_WHILE_CLOSED_MS, intervalMs) : intervalMs;
    this.waitMs = found.state === before.state ? Math.min(this.waitMs * 2, longestMs) : SHORTEST_WAIT_MS;
    return found.state === 'up' ? intervalMs : this.waitMs;
  }
}
