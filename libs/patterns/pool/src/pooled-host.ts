import { addressOf, type Clock, type Live, type Logger } from '#libs/core';
import type { Connector, Fault } from '#libs/transport';
import { HostCounters, type PoolCounters } from './counters.js';
import { HostConnections } from './host-connections.js';
import { HostHealth } from './host-health.js';
import type { Host } from './host.js';
import type { PoolOptions } from './pool-options.js';
import type { Candidate } from './rules/rule.js';
import type { TotalLimit } from './total-limit.js';

/** What the hosts of one pool share. */
export interface PoolContext<H extends Host, Connection> {
  readonly name: string;
  readonly connector: Connector<H, Connection>;
  readonly options: Live<PoolOptions>;
  readonly total: TotalLimit;
  readonly clock: Clock;
  readonly log: Logger;
}

/** The mean follows roughly this many of the latest calls. */
const LATENCY_SAMPLES = 100;

/** One host in a pool, with its connections, health and figures. */
export class PooledHost<H extends Host, Connection> implements Candidate {
  readonly counters = new HostCounters();
  readonly connections: HostConnections<H, Connection>;
  readonly health: HostHealth;
  active = 0;
  meanLatencyMs = 0;
  private samples = 0;

  constructor(
    public host: H,
    readonly context: PoolContext<H, Connection>,
  ) {
    const { name, connector, options, clock, log } = context;
    const address = addressOf(host);
    this.connections = new HostConnections(this, context);
    this.health = new HostHealth({
      clock,
      rules: () => options.current.health,
      probe: async () =>
        connector.probe ? connector.probe(this.host) : connector.close(await connector.open(this.host)),
      onChange: (isUp, reason) => {
        if (isUp) {
          log.info(`${name} at ${address} is up again: ${reason}`);
          void this.prime();
        } else {
          log.warn(`${name} at ${address} is marked down: ${reason}`);
          this.counters.markedDown++;
          this.connections.closeIdle();
        }
      },
    });
  }

  get isUp(): boolean {
    return this.health.isUp;
  }

  recordLatency(latencyMs: number): void {
    if (this.samples < LATENCY_SAMPLES) this.samples++;
    this.meanLatencyMs += (latencyMs - this.meanLatencyMs) / this.samples;
  }

  recordFault(fault: Fault, error: unknown): void {
    if (fault === 'none') return;
    this.counters.failure++;
    this.health.failed(fault, error, this.context.clock.nowMs());
  }

  /** Opens the primed connections. It never fails: an error counts against the host like that of a call. */
  async prime(): Promise<void> {
    const { connector, options } = this.context;
    const { primed, maxPerHost } = options.current.limits;
    const primeOne = async (): Promise<void> => {
      const connection = await this.connections.borrow();
      let isWarm = false;
      try {
        await connector.warm?.(connection);
        isWarm = true;
      } finally {
        this.connections.giveBack(connection, isWarm);
      }
    };
    const results = await Promise.allSettled(Array.from({ length: Math.min(primed, maxPerHost) }, primeOne));
    for (const result of results)
      if (result.status === 'rejected') this.recordFault(connector.faultOf(result.reason), result.reason);
  }

  retire(): void {
    this.health.stop();
    this.connections.retire();
  }

  describe(): PoolCounters['hosts'][number] {
    const { host, connections } = this;
    return {
      id: host.id,
      address: addressOf(host),
      zone: host.zone,
      state: this.isUp ? 'UP' : 'DOWN',
      active: this.active,
      idle: connections.idle,
      waiting: connections.waiting,
      meanLatencyMs: Math.round(this.meanLatencyMs * 10) / 10,
      ...this.counters,
    };
  }
}
