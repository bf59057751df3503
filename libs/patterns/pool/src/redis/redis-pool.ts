import { isDeepStrictEqual } from 'node:util';
import type { Redis } from 'ioredis';
import { declareLink, USES_TLS } from '#libs/chaos';
import type { Settings, SettingsView } from '#libs/config';
import { type Clock, type Health, type Live, type Logger, silentLogger, systemClock } from '#libs/core';
import { classifyRedisError, redisConnector } from '#libs/transport';
import type { PoolCounters } from '../counters.js';
import type { Host } from '../host.js';
import { mapLive } from '../map-live.js';
import { DEFAULT_HEALTH, DEFAULT_LIMITS, type PoolOptions } from '../pool-options.js';
import { Pool } from '../pool.js';
import { rackRoundRobin, tokenAware } from '../rules/racks.js';
import { type RedisServer, type RedisSettings, redisSettings } from './redis-settings.js';
import { TopologyFollower } from './topology-follower.js';

interface RedisOptions {
  /** The `<name>` of the `dyno.<name>.*` keys. */
  readonly name: string;
  readonly settings: Settings;
  /** @internal A server from the caller's own keys. It ranks below the dyno hosts and above Spring's keys. */
  readonly server?: (settings: SettingsView) => RedisServer | undefined;
  /** @internal The server when no key names one. */
  readonly otherwise?: RedisServer;
  readonly clock?: Clock;
  readonly log?: Logger;
}

interface CommandOptions {
  /** Whether the retry policy may send it again after it broke off. Not so for an INCR. */
  readonly idempotent?: boolean;
  /** @internal Holds it to these servers. */
  readonly accepts?: (host: Host) => boolean;
}

function poolOptions(redis: RedisSettings): PoolOptions {
  const racks = {
    localRack: redis.localRack,
    localAffinity: redis.localZoneAffinity,
    maxRemoteRacks: redis.maxFailoverCount,
  };
  const { maxConnsPerHost, maxTimeoutWhenExhausted } = redis;
  return {
    rule: redis.lbStrategy === 'TokenAware' ? tokenAware({ ...racks, hashTag: redis.hashtag }) : rackRoundRobin(racks),
    limits: {
      ...DEFAULT_LIMITS,
      maxPerHost: maxConnsPerHost,
      primed: maxConnsPerHost,
      maxWaitMs: maxTimeoutWhenExhausted,
    },
    // A probe talks to the server, so it does see one that is hung, and there is no need to sit out for long.
    health: { ...DEFAULT_HEALTH, sitOutMs: 1000, maxSitOutMs: 5000 },
  };
}

/** Keys spread over plain Redis servers. Each rack holds a whole ring, and stands in for a lost server of another. */
export class RedisPool {
  private readonly pool: Pool<Host, Redis>;
  private readonly topology: TopologyFollower;
  private readonly dropLink: () => void;

  /** @internal */
  constructor(
    name: string,
    private readonly settings: Live<RedisSettings>,
    clock: Clock,
    log: Logger,
  ) {
    this.topology = new TopologyFollower(() => settings.current.topologyUrl, clock, log);
    const connector = redisConnector(() => settings.current.access, clock);
    const options = mapLive(settings, poolOptions);
    this.pool = new Pool({ name: `Redis (${name})`, hosts: () => this.hosts, connector, options, clock, log });
    this.dropLink = declareLink('redis', () => (settings.current.access.secure ? [USES_TLS] : this.hosts));

    let { access } = settings.current;
    settings.onChange((now) => {
      if (!isDeepStrictEqual(now.access, access)) this.pool.reconnect();
      access = now.access;
      void this.connect();
    });
  }

  /** @internal Resolves when each server has been tried. One that failed is probed until it answers. */
  async connect(): Promise<void> {
    await this.topology.read();
    await this.pool.refresh();
  }

  /** Runs commands on the server that owns `key`, or on its stand-in. They may touch other keys with the same hash tag. */
  execute<T>(key: string, commands: (redis: Redis) => Promise<T>, options: CommandOptions = {}): Promise<T> {
    const { idempotent, accepts } = options;
    const { retries, retriesCrossRack, maxFailoverCount } = this.settings.current;
    let retried = 0;
    let failovers = 0;
    return this.pool.execute({
      key,
      accepts,
      async run({ connection, host }) {
        try {
          return await commands(connection);
        } catch (error) {
          throw classifyRedisError(error, connection, host);
        }
      },
      afterFailure: (_error, kind) => {
        if (kind === 'other') return 'stop';
        const wasSent = kind === 'broken' || kind === 'silent';
        if (!wasSent && !accepts && failovers++ < Math.min(maxFailoverCount, this.racks().length - 1)) return 'other';
        if ((wasSent && !idempotent) || retried++ >= retries) return 'stop';
        return retriesCrossRack ? 'other' : 'same';
      },
    });
  }

  /** Writes to the owner in every rack, as Redis servers do not copy to each other. One rack is enough to succeed. */
  async replicate(key: string, commands: (redis: Redis) => Promise<unknown>): Promise<void> {
    const racks = this.racks();
    if (racks.length <= 1) return void (await this.execute(key, commands, { idempotent: true }));
    const writes = racks.map((rack) =>
      this.execute(key, commands, { idempotent: true, accepts: ({ zone }) => zone === rack }),
    );
    const results = await Promise.allSettled(writes);
    if (results.every(({ status }) => status === 'rejected')) await writes[0];
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.execute(key, (redis) => redis.get(key), { idempotent: true })) ?? undefined;
  }

  set(key: string, value: string, ttlMs: number): Promise<void> {
    return this.replicate(key, (redis) => redis.set(key, value, 'PX', Math.ceil(ttlMs)));
  }

  counters(): PoolCounters {
    return this.pool.counters();
  }

  /** Never DOWN: what Tarmac keeps in Redis, an app can work without. */
  readonly health = (): Health => {
    const { hosts } = this.counters();
    const allUp = hosts.length > 0 && hosts.every(({ state }) => state === 'UP');
    return { status: allUp ? 'UP' : 'UNKNOWN', details: Object.fromEntries(hosts.map(({ id, state }) => [id, state])) };
  };

  close(): void {
    this.dropLink();
    this.topology.stop();
    this.pool.close();
  }

  private get hosts(): readonly Host[] {
    const { hosts, topologyUrl } = this.settings.current;
    return topologyUrl && this.topology.hosts.length > 0 ? this.topology.hosts : hosts;
  }

  private racks(): (string | undefined)[] {
    return [...new Set(this.hosts.map(({ zone }) => zone))];
  }
}

/** The Redis servers that the settings name, or undefined if they name none. A server that is down does not fail it. */
export async function connectRedis(options: RedisOptions): Promise<RedisPool | undefined> {
  const { name, server, otherwise, clock = systemClock, log = silentLogger } = options;
  const settings = options.settings.derive((view) => redisSettings(view, name, { server: server?.(view), otherwise }));
  if (settings.current.hosts.length === 0 && !settings.current.topologyUrl) return undefined;
  const pool = new RedisPool(name, settings, clock, log);
  await pool.connect();
  return pool;
}
