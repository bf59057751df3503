import type { Fault, Host } from './host.js';
import type { Member } from './member.js';

/** One try of an operation: a borrowed connection to one host. */
export interface Attempt<H extends Host, Connection> {
  readonly host: H;
  readonly connection: Connection;
  /** From 1. */
  readonly number: number;
  /** By the pool's clock. */
  readonly startedMs: number;
  /** Keeps the connection after the operation has returned, as for a reply that streams. The holder calls `end`. */
  hold(): void;
  /** Gives the connection back, and tells the host's health how it went. Only the first call counts. */
  end(error?: unknown): void;
}

export class BorrowedAttempt<H extends Host, Connection> implements Attempt<H, Connection> {
  readonly host: H;
  readonly startedMs: number;
  private held = false;
  private ended = false;

  constructor(
    private readonly member: Member<H, Connection>,
    readonly connection: Connection,
    readonly number: number,
  ) {
    this.host = member.host;
    this.startedMs = member.surroundings.clock.nowMs();
  }

  hold(): void {
    this.held = true;
  }

  /** The operation has returned. Latency and health are taken here, since a stream may stay open for hours. */
  answered(): void {
    const { member } = this;
    const nowMs = member.surroundings.clock.nowMs();
    member.counters.success++;
    member.recordLatency(nowMs - this.startedMs);
    member.health.succeeded(this.startedMs, nowMs);
    if (!this.held) this.end();
  }

  end(error?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    const { member } = this;
    const fault: Fault = error === undefined ? 'none' : member.surroundings.connector.faultOf(error);
    member.active--;
    member.connections.giveBack(this.connection, fault === 'none');
    member.recordFault(fault, error);
  }
}
