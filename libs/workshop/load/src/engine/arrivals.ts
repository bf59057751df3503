import { Cancellation, type Clock, CodedError } from '#libs/core';
import { failedPage, type PageResult, PAGE_TIMEOUT_MS } from '#libs/flights/page';
import { dueTimes, type Leg } from './schedule.js';

export type LoadPage = (cancellation: Cancellation) => Promise<PageResult>;

export interface Visit {
  /** From the start of the legs. */
  readonly dueMs: number;
  readonly page: PageResult;
  /** From when it was due, not from when it was sent. A page that was never sent has none. */
  readonly latencyMs?: number;
}

export const MOST_IN_FLIGHT = 1000;

/**
 * An open model of load: visitors arrive on time, however long the earlier ones are kept waiting. A generator that
 * waits for its answers sends less just when the system is slow, and so misses most of the slow pages.
 */
export class Arrivals {
  private readonly inFlight = new Map<Cancellation, Promise<void>>();
  private stopTimer: (() => void) | undefined;
  private sendDue: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly loadPage: LoadPage,
    private readonly onVisit: (visit: Visit) => void,
  ) {}

  /** Begins these legs now, in place of any others. Pages that are on their way stay so. */
  follow(legs: readonly Leg[]): void {
    const startMs = this.clock.nowMs();
    const times = dueTimes(legs);
    let next = times.next();
    const sendDue = (): void => {
      this.stopTimer?.();
      for (; !next.done && startMs + next.value <= this.clock.nowMs(); next = times.next()) {
        this.send(startMs, next.value);
      }
      if (!next.done) this.stopTimer = this.clock.after(Math.ceil(startMs + next.value - this.clock.nowMs()), sendDue);
    };
    this.sendDue = sendDue;
    sendDue();
  }

  /** For when the legs are over. Resolves once every page has ended, those too whose timer is late. */
  async drained(): Promise<void> {
    this.sendDue?.();
    await Promise.all(this.inFlight.values());
  }

  /** Sends no more, and gives up the pages that are on their way without counting them. */
  abort(): void {
    this.stopTimer?.();
    this.sendDue = undefined;
    for (const cancellation of this.inFlight.keys()) cancellation.cancel(new CodedError('STOPPED', 'The load stopped'));
  }

  private send(startMs: number, dueMs: number): void {
    const waitedMs = (): number => this.clock.nowMs() - startMs - dueMs;
    // The second case is a laptop that wakes from sleep, with all that it missed due at once.
    if (this.inFlight.size >= MOST_IN_FLIGHT || waitedMs() > PAGE_TIMEOUT_MS) {
      return this.onVisit({ dueMs, page: failedPage('not sent') });
    }
    const cancellation = new Cancellation();
    const visit = this.loadPage(cancellation).then((page) => {
      this.inFlight.delete(cancellation);
      if (!cancellation.reason) this.onVisit({ dueMs, page, latencyMs: waitedMs() });
    });
    this.inFlight.set(cancellation, visit);
  }
}
