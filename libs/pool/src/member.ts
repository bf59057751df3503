import { addressOf, type Clock, type Logger } from '#libs/core';
import { HostCounters, type PoolCounters } from './counters.js';
import { HostConnections } from './host-connections.js';
import { HostHealth } from './host-health.js';
import type { Connector, Fault, Host } from './host.js';
import type { ConnectionLimits, HealthRules } from './pool-options.js';
import type { Candidate } from './rules/rule.js';
import type { TotalLimit } from './total-limit.js';

/** What the members of one pool share. */
export interface MemberSurroundings<H extends Host, Connection> {
  readonly name: string;
  readonly connector: Connector<H, Connection>;
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: () => ConnectionLimits;
  readonly total: TotalLimit;
  readonly rules: () => HealthRules;
}

/** The mean follows roughly this many of the latest calls. */
const LATENCY_SAMPLES = 100;

/** One host in a pool, with its connections, health and figures. */
export class Member<H extends Host, Connection> implements Candidate {
  readonly counters = new HostCounters();
  readonly connections: HostConnections<Connection>;
  readonly health: HostHealth;
  active = 0;
  meanLatencyMs = 0;
  private samples = 0;

  constructor(
    public host: H,
    readonly surroundings: MemberSurroundings<H, Connection>,
  ) {
    const { name, connector, clock, log, limits, total, rules } = surroundings;
    const address = addressOf(host);
    this.connections = new HostConnections({
      address,
      clock,
      limits,
      total,
      counters: this.counters,
      open: () => connector.open(this.host),
      close: (connection) => connector.close(connection),
      isUsable: (connection) => connector.isUsable?.(connection) ?? true,
    });
    this.health = new HostHealth({
      clock,
      rules,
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
    this.health.failed(fault, error, this.surroundings.clock.nowMs());
  }

  /** Opens the primed connections. It never fails: an error counts against the host like that of a call. */
  async prime(): Promise<void> {
    const { connector, limits } = this.surroundings;
    const { primed, maxPerHost } = limits();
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
