import type { Clock } from './clock.js';

interface Timer {
  dueMs: number;
  readonly periodMs?: number;
  readonly task: () => void;
}

/** A clock for tests: time moves only when it is told to. */
export class ManualClock implements Clock {
  private elapsedMs = 0;
  private readonly timers = new Set<Timer>();

  constructor(private readonly startEpochMs: number = Date.UTC(2030, 0, 1)) {}

  get pendingTimers(): number {
    return this.timers.size;
  }

  nowMs(): number {
    return this.elapsedMs;
  }

  epochMs(): number {
    return Math.floor(this.startEpochMs + this.elapsedMs);
  }

  after(delayMs: number, task: () => void): () => void {
    return this.add({ dueMs: this.elapsedMs + Math.max(0, delayMs), task });
  }

  every(periodMs: number, task: () => void): () => void {
    return this.add({ dueMs: this.elapsedMs + periodMs, periodMs: Math.max(1, periodMs), task });
  }

  /** Moves time on, running each timer that falls due at its own moment. */
  advanceMs(durationMs: number): void {
    const untilMs = this.elapsedMs + durationMs;
    while (this.runNextTimer(untilMs));
    this.elapsedMs = untilMs;
  }

  /** Like `advanceMs`, but lets pending promises settle before and after each timer. */
  async advanceAsyncMs(durationMs: number): Promise<void> {
    const untilMs = this.elapsedMs + durationMs;
    do await new Promise(setImmediate);
    while (this.runNextTimer(untilMs));
    this.elapsedMs = untilMs;
  }

  private add(timer: Timer): () => void {
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  private runNextTimer(untilMs: number): boolean {
    let next: Timer | undefined;
    for (const timer of this.timers) if (!next || timer.dueMs < next.dueMs) next = timer;
    if (!next || next.dueMs > untilMs) return false;
    this.elapsedMs = next.dueMs;
    if (next.periodMs === undefined) this.timers.delete(next);
    else next.dueMs += next.periodMs;
    next.task();
    return true;
  }
}
