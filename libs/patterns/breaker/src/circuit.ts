import { type Health, HealthWindow } from './health.js';
import { HystrixJudge } from './hystrix-judge.js';
import { type Admission, type Ending, halfOpening, type Judge, type Move, type Phase } from './judge.js';
import type { CommandProperties } from './properties.js';
import { Resilience4jJudge } from './resilience4j/judge.js';
import type { Tally } from './resilience4j/sliding-window.js';

export type CircuitState = 'CLOSED' | 'OPEN' | 'HALF_OPEN' | 'FORCED_OPEN' | 'FORCED_CLOSED' | 'DISABLED';

export interface Transition {
  readonly from: CircuitState;
  readonly to: CircuitState;
  /** For people, such as "12 of 20 calls failed, limit 50%". */
  readonly reason: string;
}

/** The window is judged at most this many times over its length, which bounds the work after a quiet spell. */
const MOST_SNAPSHOTS = 1000;

/**
 * The state machine: CLOSED until too many calls go wrong, OPEN for a while, then HALF_OPEN while probes run. Its judge
 * says when. It has no timer. Whenever it is asked, it first makes the moves that have fallen due.
 */
export class Circuit {
  private phase: Phase = 'CLOSED';
  /** The last move to OPEN. */
  private opening: Move | undefined;
  private readonly window: HealthWindow;
  private judge: Judge;
  private announced: CircuitState;

  constructor(
    private rules: CommandProperties,
    nowMs: number,
    private readonly onTransition: (transition: Transition) => void,
  ) {
    this.window = new HealthWindow(nowMs);
    this.judge = new HystrixJudge(rules, this.window);
    this.announced = this.shownState();
    this.configure(rules, nowMs);
  }

  configure(rules: CommandProperties, nowMs: number): void {
    this.catchUp(nowMs);
    this.rules = rules;
    this.window.resize(rules.statsWindowMs, Math.max(rules.healthIntervalMs, rules.statsWindowMs / MOST_SNAPSHOTS));
    const other = rules.resilience4j?.circuitBreaker;
    if ((other !== undefined) !== this.judge instanceof Resilience4jJudge) {
      this.judge = other ? new Resilience4jJudge(other) : new HystrixJudge(rules, this.window);
      const to = (rules.circuitBreakerEnabled && other?.initialPhase) || 'CLOSED';
      const reason =
        to === 'CLOSED' ? `it now follows ${other ? 'Resilience4j' : 'Hystrix'}` : 'its initialState says so';
      return this.move({ to, atMs: nowMs, reason });
    }
    this.judge.configure(rules, nowMs);
    if (!rules.circuitBreakerEnabled && this.phase !== 'CLOSED') this.judge.entered((this.phase = 'CLOSED'), nowMs);
    this.announce('the settings changed');
  }

  state(nowMs: number): CircuitState {
    this.catchUp(nowMs);
    return this.announced;
  }

  health(nowMs: number): Health {
    return this.window.health(nowMs);
  }

  /** The calls that Resilience4j's rules are judging. Undefined under Hystrix's. */
  tally(nowMs: number): Tally | undefined {
    return this.judge instanceof Resilience4jJudge ? this.judge.tally(nowMs) : undefined;
  }

  /** Why it last opened. Undefined unless it is OPEN or HALF_OPEN. */
  whyOpen(nowMs: number): string | undefined {
    const state = this.state(nowMs);
    return state === 'OPEN' || state === 'HALF_OPEN' ? this.opening?.reason : undefined;
  }

  /** Whole milliseconds until a call may probe. Undefined unless the circuit is OPEN. */
  nextProbeInMs(nowMs: number): number | undefined {
    return this.state(nowMs) === 'OPEN' ? Math.max(0, Math.ceil(this.openUntilMs() - nowMs)) : undefined;
  }

  admit(nowMs: number): Admission {
    const state = this.state(nowMs);
    if (state === 'CLOSED' || state === 'FORCED_CLOSED' || state === 'DISABLED') return 'call';
    if (state === 'FORCED_OPEN' || (state === 'OPEN' && nowMs <= this.openUntilMs())) return 'refused';
    if (state === 'OPEN') this.move(halfOpening(this.judge, nowMs));
    return this.judge.admitProbe() ? 'probe' : 'refused';
  }

  record(admission: Admission, ending: Ending, durationMs: number, nowMs: number): void {
    this.catchUp(nowMs);
    if (ending.verdict !== 'none') this.window.count(ending.verdict === 'error', nowMs);
    const move = this.judge.record(this.phase, admission, ending, durationMs, nowMs);
    if (move && this.rules.circuitBreakerEnabled) this.move(move);
  }

  /** Closes it and forgets the calls so far. A forced state stays. */
  close(reason: string, nowMs: number): void {
    this.move({ to: 'CLOSED', atMs: nowMs, reason });
  }

  private openUntilMs(): number {
    return (this.opening?.atMs ?? 0) + this.judge.waitMs;
  }

  private catchUp(nowMs: number): void {
    while (nowMs >= this.judge.dueMs) {
      const move = this.judge.onDue(this.phase, nowMs);
      if (move) this.move(move);
    }
  }

  private move(move: Move): void {
    this.phase = move.to;
    if (move.to === 'OPEN') this.opening = move;
    if (move.to === 'CLOSED') {
      this.opening = undefined;
      this.window.restart(Math.floor(move.atMs));
    }
    this.judge.entered(move.to, move.atMs);
    this.announce(move.reason);
  }

  private announce(reason: string): void {
    const from = this.announced;
    const to = (this.announced = this.shownState());
    if (from !== to) this.onTransition({ from, to, reason });
  }

  /** A forced state hides the phase, which goes on underneath, as in Hystrix. */
  private shownState(): CircuitState {
    if (!this.rules.circuitBreakerEnabled) return 'DISABLED';
    if (this.rules.forceOpen) return 'FORCED_OPEN';
    return this.rules.forceClosed ? 'FORCED_CLOSED' : this.phase;
  }
}
