import { type Cancellation, type Clock, counted } from '#libs/core';
import { Arrivals, failedPage, type Page, Tally } from '#libs/load';
import { HttpError } from '#libs/service';
import { RollingWindow } from '#libs/stats';

export const MAX_RATE = 200;
const RECENT_SECONDS = 5;
const NO_GATEWAY = 'The registry lists no gateway of this sandbox, so there is nothing to send pages to.';

interface LoadEvent {
  readonly type: 'load';
  readonly text: string;
}

export interface SliderState {
  /** Pages a second. */
  readonly rate: number;
  readonly maxRate: number;
  readonly remainingMs: number;
  readonly available: boolean;
  readonly reason?: string;
  /** The pages that ended in the last few whole seconds. All are counts but `rate` and the latencies. */
  readonly recent: Readonly<
    Record<'seconds' | 'rate' | 'failed' | 'limited' | 'dropped' | 'live' | 'stale' | 'missing', number> &
      Record<'p50Ms' | 'p95Ms', number | null>
  >;
}

interface SliderParts {
  readonly clock: Clock;
  /** Asked anew for each page, so that the load follows the gateways as they come and go. */
  readonly gateways: () => readonly string[];
  readonly loadPage: (gatewayUrl: string, cancellation: Cancellation) => Promise<Page>;
}

/** The load behind the console's slider: a steady rate that ends by itself, in case it is forgotten. */
export class Slider {
  private readonly arrivals: Arrivals;
  private readonly window: RollingWindow<Tally>;
  private readonly listeners = new Set<(event: LoadEvent) => void>();
  private running: { rate: number; sinceMs: number; untilMs: number; stopTimer: () => void } | undefined;
  private turn = 0;

  constructor(private readonly parts: SliderParts) {
    const { clock } = parts;
    this.window = new RollingWindow(() => new Tally(), clock.nowMs());
    this.window.resize(RECENT_SECONDS * 1000, 1000);
    this.arrivals = new Arrivals(
      clock,
      (cancellation) => this.visit(cancellation),
      (visit) => this.window.at(clock.nowMs()).addVisit(visit),
    );
  }

  set(rate: number, forMs: number): void {
    if (rate === 0) return this.stop();
    const { clock, gateways } = this.parts;
    if (gateways().length === 0) throw new HttpError(503, NO_GATEWAY);
    const before = this.running;
    if (before) before.stopTimer();
    else this.window.restart(clock.nowMs());
    const stopTimer = clock.after(forMs, () => this.stop('The load stopped, as its time was up.'));
    this.running = { rate, sinceMs: before?.sinceMs ?? clock.nowMs(), untilMs: clock.nowMs() + forMs, stopTimer };
    this.arrivals.follow([{ forMs, fromRate: rate, toRate: rate }]);
    if (rate !== before?.rate) this.announce(`The load is ${counted(rate, 'page')} a second.`);
  }

  stop(news: string = 'The load was stopped.'): void {
    if (!this.running) return;
    this.running.stopTimer();
    this.running = undefined;
    this.arrivals.abort();
    this.announce(news);
  }

  state(): SliderState {
    const nowMs = this.parts.clock.nowMs();
    const { rate = 0, sinceMs = -Infinity, untilMs = nowMs } = this.running ?? {};
    const seconds = Math.max(1, Math.min(RECENT_SECONDS, Math.floor((nowMs - sinceMs) / 1000)));
    const tally = Tally.merged(this.window.finished(nowMs));
    const { served, failed, limited, timed, live, stale, missing } = tally.counts;
    const { pages, p50: p50Ms, p95: p95Ms } = tally.figures();
    const dropped = served + failed - timed;
    const available = this.parts.gateways().length > 0;
    return {
      rate,
      maxRate: MAX_RATE,
      remainingMs: Math.max(0, Math.round(untilMs - nowMs)),
      available,
      ...(!available && { reason: NO_GATEWAY }),
      recent: { seconds, rate: pages / seconds, failed, limited, dropped, live, stale, missing, p50Ms, p95Ms },
    };
  }

  /** Returns the function that stops listening. */
  onEvent(listener: (event: LoadEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private visit(cancellation: Cancellation): Promise<Page> {
    const gateways = this.parts.gateways();
    const gateway = gateways[this.turn++ % gateways.length];
    return gateway ? this.parts.loadPage(gateway, cancellation) : Promise.resolve(failedPage('no gateway'));
  }

  private announce(text: string): void {
    for (const listener of this.listeners) listener({ type: 'load', text });
  }
}
