import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Bus } from '#libs/bus';
import { defineSettings, Settings } from '#libs/config';
import { Clock, type Live } from '#libs/core';
import { AppIdentity, Lifecycle } from '#libs/nest';
import type { RedisPool } from '#libs/pool';
import type { Changes } from './policy-book.js';

/** Asking, unlike subscribing, also catches up a gateway that starts late or loses its connection for a while. */
const POLL_MS = 500;

const busSettings = defineSettings(
  'tarmac',
  z.object({
    limiterChanges: z.record(z.string(), z.string()).describe('Set by /zuullimiterpolicy when there is no Redis'),
  }),
);

// Neither an id nor a policy may be read as a dotted key or a placeholder.
const encode = (text: string): string => Buffer.from(text).toString('hex');
const decode = (hex: string): string => Buffer.from(hex, 'hex').toString();

interface Follower {
  /** Undefined while there is no Redis. */
  redis(): { pool: Promise<RedisPool>; key: string } | undefined;
  onChange(): void;
}

/** Takes the API's changes to every gateway: through a hash in Redis if there is one, and else over the bus. */
@Injectable()
export class SharedChanges {
  private readonly fromBus: Live<Changes>;
  private fromRedis: Changes = {};
  private lastRead: Promise<void> = Promise.resolve();
  private isPolling = false;
  private follower: Follower | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly bus: Bus,
    private readonly app: AppIdentity,
    clock: Clock,
    lifecycle: Lifecycle,
  ) {
    this.fromBus = settings.derive((view) => {
      const entries = Object.entries(view.bind(busSettings).limiterChanges);
      return Object.fromEntries(entries.map(([key, value]) => [decode(key.slice(1)), decode(value)]));
    });
    this.fromBus.onChange(() => this.follower?.onChange());
    lifecycle.stopping.onCancel(clock.every(POLL_MS, () => void this.poll()));
  }

  follow(follower: Follower): void {
    this.follower = follower;
  }

  get current(): Changes {
    return { ...this.fromBus.current, ...this.fromRedis };
  }

  /** Reads run one after another, so that an older answer never replaces a newer one. */
  read(): Promise<void> {
    const read = this.lastRead.then(async () => {
      const { pool, key = '' } = this.follower?.redis() ?? {};
      const changes = (await (await pool)?.execute(key, (redis) => redis.hgetall(key), { idempotent: true })) ?? {};
      if (isDeepStrictEqual({ ...changes }, this.fromRedis)) return;
      this.fromRedis = { ...changes };
      this.follower?.onChange();
    });
    this.lastRead = read.catch(() => {});
    return read;
  }

  /** Empty text forgets the change. This gateway has it in force when the promise resolves. */
  async write(id: string, text: string): Promise<void> {
    const shared = this.follower?.redis();
    if (!shared || Object.hasOwn(this.fromBus.current, id)) await this.announce(id, shared ? '' : text);
    if (!shared) return;
    const { pool, key } = shared;
    await (await pool).replicate(key, (redis) => (text ? redis.hset(key, id, text) : redis.hdel(key, id)));
    await this.read();
  }

  private async announce(id: string, text: string): Promise<void> {
    const [key, value] = [`tarmac.limiter-changes.p${encode(id)}`, encode(text)];
    // The bus may be off, or know this gateway under another name.
    await this.settings.set(key, value);
    await this.bus.setValue(key, value, this.app.name);
  }

  private async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    // While Redis is away the last known policies stay, and its pool has said so in the log.
    await this.read().catch(() => {});
    this.isPolling = false;
  }
}
