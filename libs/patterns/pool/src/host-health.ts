import { type Clock, messageOf, RollingWindow, sumOf } from '#libs/core';
import type { Fault } from '#libs/transport';
import type { HealthRules } from './pool-options.js';

const BUCKETS = 10;

type State =
  | { readonly name: 'UP' }
  | { readonly name: 'DOWN'; readonly sinceMs: number; stopTimer?: () => void }
  | { readonly name: 'GONE' };

interface HostHealthOptions {
  readonly clock: Clock;
  readonly rules: () => HealthRules;
  readonly probe: () => Promise<void>;
  readonly onChange: (isUp: boolean, reason: string) => void;
}

/** Decides from the outcome of calls whether a host is up, and probes one that is down until it answers. */
export class HostHealth {
  private state: State = { name: 'UP' };
  private readonly window: RollingWindow<{ calls: number; faults: number }>;
  private faultsInARow = 0;
  /** Pauses and sit-outs since the last call that succeeded. Each doubles the next. */
  private pauses = 0;
  private sitOuts = 0;

  constructor(private readonly options: HostHealthOptions) {
    this.window = new RollingWindow(() => ({ calls: 0, faults: 0 }), Math.floor(options.clock.nowMs()));
    this.configure();
  }

  get isUp(): boolean {
    return this.state.name === 'UP';
  }

  configure(): void {
    const { windowMs } = this.options.rules();
    this.window.resize(windowMs, windowMs / BUCKETS);
  }

  /** A call that began before the host was marked down is old news, and does not bring it back. */
  succeeded(startedMs: number, nowMs: number): void {
    if (this.state.name === 'DOWN' && startedMs > this.state.sinceMs) this.markUp('a call succeeded');
    if (!this.isUp) return;
    this.window.at(nowMs).calls++;
    this.faultsInARow = this.pauses = this.sitOuts = 0;
  }

  failed(fault: Exclude<Fault, 'none'>, error: unknown, nowMs: number): void {
    const { state } = this;
    // A host that refuses connections is no longer hung, and a probe will see it come back.
    if (state.name === 'DOWN' && fault === 'unreachable' && this.sitOuts > 0) {
      this.sitOuts = 0;
      this.probeAfter(this.nextPauseMs());
    }
    if (state.name !== 'UP') return;

    const rules = this.options.rules();
    const bucket = this.window.at(nowMs);
    bucket.calls++;
    bucket.faults++;
    if (++this.faultsInARow >= rules.faultsInARow) {
      return this.markDown(
        `${this.faultsInARow} calls in a row failed, the last with: ${messageOf(error)}`,
        fault === 'silent',
        nowMs,
      );
    }
    const buckets = this.window.latest(nowMs);
    const calls = sumOf(buckets, (each) => each.calls);
    const faults = sumOf(buckets, (each) => each.faults);
    if (calls >= rules.minimumCalls && faults * 100 >= calls * rules.errorPercentage) {
      this.markDown(
        `${faults} of ${calls} calls failed, limit ${rules.errorPercentage}%`,
        fault !== 'unreachable',
        nowMs,
      );
    }
  }

  stop(): void {
    if (this.state.name === 'DOWN') this.state.stopTimer?.();
    this.state = { name: 'GONE' };
  }

  private markDown(reason: string, sitsOut: boolean, nowMs: number): void {
    const { sitOutMs, maxSitOutMs } = this.options.rules();
    this.state = { name: 'DOWN', sinceMs: nowMs };
    this.probeAfter(sitsOut ? Math.min(sitOutMs * 2 ** this.sitOuts++, maxSitOutMs) : this.nextPauseMs());
    this.options.onChange(false, reason);
  }

  /** The run of faults is kept, so a host that passes the probe but fails its next call is down again at once. */
  private markUp(reason: string): void {
    if (this.state.name === 'DOWN') this.state.stopTimer?.();
    this.state = { name: 'UP' };
    this.window.restart(Math.floor(this.options.clock.nowMs()));
    this.options.onChange(true, reason);
  }

  private nextPauseMs(): number {
    const { reconnectMs, maxReconnectMs } = this.options.rules();
    return Math.min(reconnectMs * 2 ** this.pauses++, maxReconnectMs);
  }

  private probeAfter(delayMs: number): void {
    const { state } = this;
    if (state.name !== 'DOWN') return;
    state.stopTimer?.();
    // `every`, stopped at its first tick, because a pending probe must not keep the process alive.
    state.stopTimer = this.options.clock.every(delayMs, () => {
      state.stopTimer?.();
      this.options.probe().then(
        () => this.state === state && this.markUp('it accepts connections'),
        () => this.state === state && this.probeAfter(this.nextPauseMs()),
      );
    });
  }
}
