import type { HealthWindow } from './health.js';
import type { Admission, Ending, Judge, Move, Phase } from './judge.js';
import type { CommandProperties } from './properties.js';

/** Hystrix's rules: a snapshot of the window's health can open the circuit, and one probe can close it. */
export class HystrixJudge implements Judge {
  dueMs = Infinity;
  readonly probes = 1;
  private mayProbe = false;

  constructor(
    private rules: CommandProperties,
    private readonly window: HealthWindow,
  ) {}

  get waitMs(): number {
    return this.rules.sleepWindowMs;
  }

  configure(rules: CommandProperties, nowMs: number): void {
    this.rules = rules;
    this.dueMs = this.window.endOfBucket(nowMs);
  }

  entered(phase: Phase, atMs: number): void {
    this.mayProbe = phase === 'HALF_OPEN';
    if (phase === 'CLOSED') this.dueMs = this.window.endOfBucket(atMs);
  }

  /** Each snapshot is judged, since the share of errors can also rise when old successes leave the window. */
  onDue(phase: Phase, nowMs: number): Move | undefined {
    const atMs = this.dueMs;
    const { total, errors, errorPercentage } = this.window.health(atMs);
    const { circuitBreakerEnabled, requestVolumeThreshold, errorThresholdPercentage } = this.rules;
    const canTrip = circuitBreakerEnabled && phase === 'CLOSED' && total > 0;
    this.dueMs = this.window.endOfBucket(canTrip ? atMs : nowMs);
    if (!canTrip || total < requestVolumeThreshold || errorPercentage < errorThresholdPercentage) return undefined;
    return { to: 'OPEN', atMs, reason: `${errors} of ${total} calls failed, limit ${errorThresholdPercentage}%` };
  }

  admitProbe(): boolean {
    const { mayProbe } = this;
    this.mayProbe = false;
    return mayProbe;
  }

  record(phase: Phase, admission: Admission, ending: Ending, _durationMs: number, atMs: number): Move | undefined {
    if (admission !== 'probe' || phase !== 'HALF_OPEN') return undefined;
    return { to: ending.verdict === 'success' ? 'CLOSED' : 'OPEN', atMs, reason: `the probe ${ending.how}` };
  }
}
