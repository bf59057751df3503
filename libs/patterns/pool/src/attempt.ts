import type { Host } from './host.js';
import type { PooledHost } from './pooled-host.js';

/** One try of an operation: a borrowed connection to one host. */
export class Attempt<H extends Host, Connection> {
  readonly host: H;
  /** By the pool's clock. */
  readonly startedMs: number;
  private held = false;
  private ended = false;

  /** @internal */
  constructor(
    private readonly pooled: PooledHost<H, Connection>,
    readonly connection: Connection,
    /** From 1. */
    readonly number: number,
  ) {
    this.host = pooled.host;
    this.startedMs = pooled.context.clock.nowMs();
  }

  /** Keeps the connection after the operation has returned, as for a reply that streams. The holder calls `end`. */
  hold(): void {
    this.held = true;
  }

  /** @internal The operation has returned. Latency and health are taken here, since a stream may stay open for hours. */
  answered(): void {
    const { pooled } = this;
    const nowMs = pooled.context.clock.nowMs();
    pooled.counters.success++;
    pooled.recordLatency(nowMs - this.startedMs);
    pooled.health.succeeded(this.startedMs, nowMs);
    if (!this.held) this.end();
  }

  /** Gives the connection back, and tells the host's health how it went. Only the first call counts. */
  end(error?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    const { pooled } = this;
    const fault = error === undefined ? 'none' : pooled.context.connector.faultOf(error);
    pooled.active--;
    pooled.connections.giveBack(this.connection, fault === 'none');
    pooled.recordFault(fault, error);
  }
}
