import { isDeepStrictEqual } from 'node:util';
import { backoffMs, counted } from '#libs/core';
import { type Admission, type Ending, halfOpening, type Judge, type Move, type Phase } from '../judge.js';
import type { CommandProperties } from '../properties.js';
import type { CircuitBreakerRules } from './parts.js';
import { SlidingWindow, type Tally } from './sliding-window.js';

/** Java compares these as 32-bit numbers. */
const reaches = (count: number, calls: number, percent: number): boolean =>
  Math.fround((count * 100) / calls) >= Math.fround(percent);

/** Resilience4j's rules: each call that ends is judged at once, slow calls count, and several calls probe. */
export class Resilience4jJudge implements Judge {
  waitMs = 0;
  probes = 0;
  dueMs = Infinity;
  private phase: Phase = 'CLOSED';
  private sinceMs = 0;
  private window: SlidingWindow;
  private freeProbes = 0;
  /** How often it has opened since it was last closed. */
  private openings = 0;

  constructor(private rules: CircuitBreakerRules) {
    this.window = new SlidingWindow(rules.windowUnit, rules.windowSize);
  }

  /** The calls so far stay, unless the window changes. Probes that have begun go on in their old number. */
  configure({ resilience4j }: CommandProperties): void {
    const before = this.rules;
    const rules = (this.rules = resilience4j?.circuitBreaker ?? before);
    if (this.phase === 'CLOSED' && (rules.windowUnit !== before.windowUnit || rules.windowSize !== before.windowSize)) {
      this.window = new SlidingWindow(rules.windowUnit, rules.windowSize);
    }
    if (this.phase === 'OPEN') {
      this.probes = rules.probes;
      if (!isDeepStrictEqual(rules.openWait, before.openWait)) this.waitMs = backoffMs(rules.openWait, this.openings);
    }
    this.schedule();
  }

  entered(phase: Phase, atMs: number): void {
    const { windowUnit, windowSize, openWait, probes } = this.rules;
    this.phase = phase;
    this.sinceMs = atMs;
    this.probes = this.freeProbes = probes;
    if (phase === 'OPEN') this.waitMs = backoffMs(openWait, ++this.openings);
    else if (phase === 'HALF_OPEN') {
      this.window = new SlidingWindow('calls', probes);
      this.openings ||= 1;
    } else {
      this.window = new SlidingWindow(windowUnit, windowSize);
      this.openings = 0;
    }
    this.schedule();
  }

  onDue(phase: Phase): Move {
    if (phase === 'OPEN') return halfOpening(this, this.dueMs);
    const { afterHalfOpen: to, maxHalfOpenMs } = this.rules;
    return { to, atMs: this.dueMs, reason: `too few probes ended within ${maxHalfOpenMs} ms` };
  }

  admitProbe(): boolean {
    if (this.freeProbes === 0) return false;
    this.freeProbes--;
    return true;
  }

  /** As in Resilience4j, a call counts in the phase in which it ends, whenever it began. */
  record(phase: Phase, admission: Admission, { verdict }: Ending, durationMs: number, atMs: number): Move | undefined {
    if (verdict === 'none') {
      if (admission !== 'refused') this.freeProbes++;
      return undefined;
    }
    const { rules, window } = this;
    const tally = window.record(verdict === 'error', durationMs > rules.slowCallMs, atMs);
    const needed = window.unit === 'calls' ? Math.min(rules.minimumCalls, window.size) : rules.minimumCalls;
    if (phase === 'OPEN' || tally.calls < needed) return undefined;

    const reason = this.whyToOpen(tally, phase === 'CLOSED' ? 'call' : 'probe');
    if (reason) return { to: 'OPEN', atMs, reason };
    if (phase === 'CLOSED') return undefined;
    return {
      to: 'CLOSED',
      atMs,
      reason: `of ${counted(tally.calls, 'probe')}, ${tally.failed} failed and ${tally.slow} took too long`,
    };
  }

  tally(nowMs: number): Tally {
    return this.window.tally(nowMs);
  }

  private whyToOpen({ calls, failed, slow }: Tally, noun: string): string | undefined {
    const { failurePercent, slowPercent, slowCallMs } = this.rules;
    if (reaches(failed, calls, failurePercent))
      return `${failed} of ${counted(calls, noun)} failed, limit ${failurePercent}%`;
    if (!reaches(slow, calls, slowPercent)) return undefined;
    return `${slow} of ${counted(calls, noun)} took over ${slowCallMs} ms, limit ${slowPercent}%`;
  }

  private schedule(): void {
    const { halfOpensByItself, maxHalfOpenMs } = this.rules;
    if (this.phase === 'OPEN' && halfOpensByItself) this.dueMs = this.sinceMs + this.waitMs;
    else if (this.phase === 'HALF_OPEN' && maxHalfOpenMs > 0) this.dueMs = this.sinceMs + maxHalfOpenMs;
    else this.dueMs = Infinity;
  }
}
