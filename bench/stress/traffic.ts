import { httpRequest, systemClock as clock } from '#libs/core';
import { isHealthy, judgePage } from '#libs/flights/page';
import { type Kind, Ledger } from './ledger.js';

export type Errand = 'page' | Kind;
export const ERRANDS: readonly Errand[] = ['page', 'flight', 'fare'];

/** The four sample flights, so that a page costs the same however many are added. */
export const PAGE = '/?format=json&size=4';
const WRITE_PATHS = { flight: '/api/connections/direct-flight-connections', fare: '/api/costs/direct-flight-costs' };

export interface Outcome {
  readonly errand: Errand;
  readonly sentMs: number;
  /** Without the time for which the gateway itself was frozen. */
  readonly tookMs: number;
  /** 0 when the connection failed, or nothing came. */
  readonly status: number;
  /** A page with live fares, or a write that was acknowledged. */
  readonly isWell: boolean;
  readonly detail?: string;
}

interface TrafficOptions {
  readonly pagesPerSecond: number;
  /** Of each kind. */
  readonly writesPerSecond: number;
  /** When a request is given up. */
  readonly patienceMs: number;
}

type Reply = Pick<Outcome, 'status' | 'isWell' | 'detail'>;

/** A reader and a writer at the gateway. Both keep to their rate whatever becomes of their requests, and never resend. */
export class Traffic {
  readonly ledgers = { flight: new Ledger('flight'), fare: new Ledger('fare') };
  readonly outcomes: Outcome[] = [];
  private readonly underWay = new Set<Promise<void>>();
  private readonly timers: (() => void)[];
  private isAsleep = false;
  private excused = { totalMs: 0, sinceMs: Infinity };

  constructor(
    private readonly gatewayUrl: string,
    private readonly options: TrafficOptions,
  ) {
    const rateOf = (errand: Errand): number => (errand === 'page' ? options.pagesPerSecond : options.writesPerSecond);
    this.timers = ERRANDS.map((errand) =>
      clock.every(1000 / rateOf(errand), () => this.isAsleep || void this.send(errand)),
    );
  }

  since(sinceMs: number): Outcome[] {
    return this.outcomes.filter(({ sentMs }) => sentMs >= sinceMs);
  }

  /** Sends one more of each errand now, and waits until they have ended. */
  async sendOneOfEach(): Promise<void> {
    await Promise.all(ERRANDS.map((errand) => this.send(errand)));
  }

  /** Waits for the requests that are under way now. */
  async drained(): Promise<void> {
    await Promise.all(this.underWay);
  }

  /** A frozen gateway can keep no timeout, so the requests' watches stop for as long as `wait` lasts. */
  async excusing(wait: () => Promise<unknown>): Promise<void> {
    this.excused.sinceMs = clock.nowMs();
    await wait().finally(() => (this.excused = { totalMs: this.excusedMs(), sinceMs: Infinity }));
  }

  /** Sends nothing for as long as `wait` lasts. */
  async sleeping(wait: () => Promise<unknown>): Promise<void> {
    this.isAsleep = true;
    await this.excusing(wait).finally(() => (this.isAsleep = false));
  }

  async stop(): Promise<void> {
    for (const stopTimer of this.timers) stopTimer();
    await this.drained();
  }

  private excusedMs(): number {
    return this.excused.totalMs + Math.max(0, clock.nowMs() - this.excused.sinceMs);
  }

  private send(errand: Errand): Promise<void> {
    const [sentMs, excusedBeforeMs] = [clock.nowMs(), this.excusedMs()];
    const request = (errand === 'page' ? this.read() : this.write(errand))
      .catch((error: Error): Reply => ({ status: 0, isWell: false, detail: error.message }))
      .then((reply) => {
        const tookMs = clock.nowMs() - sentMs - (this.excusedMs() - excusedBeforeMs);
        this.outcomes.push({ errand, sentMs, tookMs, ...reply });
        this.underWay.delete(request);
      });
    this.underWay.add(request);
    return request;
  }

  private async read(): Promise<Reply> {
    const { status, body } = await httpRequest(this.gatewayUrl + PAGE, { timeoutMs: this.options.patienceMs });
    const text = body.toString();
    const isWell = isHealthy(judgePage(status, text));
    return { status, isWell, detail: isWell ? undefined : causeIn(text) };
  }

  private async write(kind: Kind): Promise<Reply> {
    const ledger = this.ledgers[kind];
    const row = ledger.nextRow();
    const { status, body } = await httpRequest(this.gatewayUrl + WRITE_PATHS[kind], {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(row),
      timeoutMs: this.options.patienceMs,
    });
    ledger.answered(row, status);
    return { status, isWell: status === 201, detail: status === 201 ? undefined : causeIn(body.toString()) };
  }
}

const causeIn = (body: string): string => /(?:"cause":"|<code>)(\w+)/.exec(body)?.[1] ?? body.slice(0, 200);
