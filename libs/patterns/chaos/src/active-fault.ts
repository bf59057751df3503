import { AntPattern, type Clock } from '#libs/core';
import { describeFault } from './describe.js';
import { randomSeed, throwDice } from './dice.js';
import type { Fault, FaultReport } from './fault.js';

type Ending = 'removed' | 'expired' | 'spent';

/** One fault's turn at one request, or at one connection of a link. */
export interface Hit {
  readonly active: ActiveFault;
  /** The latency with its jitter. */
  readonly delayMs: number;
}

function segmentsOf(path: string): string[] {
  const decoded = (segment: string): string => {
    try {
      return decodeURIComponent(segment);
    } catch {
      return segment;
    }
  };
  return path.split('/').filter(Boolean).map(decoded);
}

/** A fault between its start and its end: it decides whom it hits, and counts them. */
export class ActiveFault {
  readonly summary: string;
  private readonly seed: number;
  private readonly pattern: AntPattern | undefined;
  private readonly endsAtMs: number;
  private readonly stopTimer: () => void;
  private readonly listeners = new Set<(ending: Ending) => void>();
  private ending: Ending | undefined;
  private chances = 0;
  private delays = 0;
  private hits = 0;

  constructor(
    readonly id: string,
    readonly fault: Fault,
    private readonly clock: Clock,
    /** For a drill: it is in no list, log, tag or reply, so only its symptoms tell of it. */
    readonly isHidden: boolean = false,
  ) {
    this.summary = describeFault(fault);
    this.seed = fault.seed ?? randomSeed();
    this.pattern = fault.path === undefined ? undefined : new AntPattern(`/${segmentsOf(fault.path).join('/')}`);
    this.endsAtMs = clock.nowMs() + fault.forMs;
    this.stopTimer = clock.after(fault.forMs, () => this.end('expired'));
  }

  /** Whether it is aimed at this path. What has no path, such as a heartbeat, only meets faults without one. */
  covers(path: string | undefined): boolean {
    return !this.pattern || (path !== undefined && this.pattern.covers(segmentsOf(path)));
  }

  /** Takes one chance. With the same seed, the same chances hit, and wait equally long. */
  draw(): Hit | undefined {
    if (this.ending) return undefined;
    const [chance, spread] = throwDice(this.seed, this.chances++);
    return chance < this.fault.rate ? { active: this, delayMs: this.delayAt(spread) } : undefined;
  }

  /** The latency with a new jitter, for the next bytes on a connection that it has hit. */
  drawDelayMs(): number {
    return this.fault.jitterMs > 0 ? this.delayAt(throwDice(this.seed, this.delays++)[1]) : this.fault.latencyMs;
  }

  private delayAt(spread: number): number {
    return Math.max(0, Math.round(this.fault.latencyMs + (2 * spread - 1) * this.fault.jitterMs));
  }

  countHit(): void {
    this.hits++;
  }

  /** What a request that it fails is told. */
  get excuse(): string {
    return this.isHidden ? 'The request could not be served' : `Injected fault ${this.id}: ${this.summary}`;
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Calls `listener` at the end, or at once if that has come. Returns the function that stops listening. */
  onEnd(listener: (ending: Ending) => void): () => void {
    if (this.ending) listener(this.ending);
    else this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  end(ending: Ending): void {
    if (this.ending) return;
    this.ending = ending;
    this.stopTimer();
    for (const listener of this.listeners) listener(ending);
    this.listeners.clear();
  }

  report(): FaultReport {
    const { id, seed, summary, hits } = this;
    const remainingMs = this.ending ? 0 : Math.max(0, Math.ceil(this.endsAtMs - this.clock.nowMs()));
    return { id, ...this.fault, seed, summary, remainingMs, hits };
  }
}
