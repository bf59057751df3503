import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { defineSettings } from '#libs/config';
import type { Live } from '#libs/core';
import type { RedisPool } from '#libs/pool';
import type { Platform } from '#libs/service';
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

/** Takes the API's changes to every gateway: through a hash in Redis if there is one, and else over the bus. */
export class SharedChanges {
  private readonly fromBus: Live<Changes>;
  private fromRedis: Changes = {};
  private lastRead: Promise<void> = Promise.resolve();
  private isPolling = false;

  /** `redis` gives undefined while there is none. */
  constructor(
    private readonly platform: Platform,
    private readonly redis: () => { pool: Promise<RedisPool>; key: string } | undefined,
    private readonly onChange: () => void,
  ) {
    this.fromBus = platform.settings.derive((view) => {
      const entries = Object.entries(view.bind(busSettings).limiterChanges);
      return Object.fromEntries(entries.map(([key, value]) => [decode(key.slice(1)), decode(value)]));
    });
    this.fromBus.onChange(onChange);
    platform.onShutdown(platform.clock.every(POLL_MS, () => void this.poll()));
  }

  get current(): Changes {
    return { ...this.fromBus.current, ...this.fromRedis };
  }

  /** Reads run one after another, so that an older answer never replaces a newer one. */
  read(): Promise<void> {
    const read = this.lastRead.then(async () => {
      const { pool, key = '' } = this.redis() ?? {};
      const changes = (await (await pool)?.execute(key, (redis) => redis.hgetall(key), { idempotent: true })) ?? {};
      if (isDeepStrictEqual({ ...changes }, this.fromRedis)) return;
      this.fromRedis = { ...changes };
      this.onChange();
    });
    this.lastRead = read.catch(() => {});
    return read;
  }

  /** Empty text forgets the change. This gateway has it in force when the promise resolves. */
  async write(id: string, text: string): Promise<void> {
    const shared = this.redis();
    if (!shared || Object.hasOwn(this.fromBus.current, id)) await this.announce(id, shared ? '' : text);
    if (!shared) return;
    const { pool, key } = shared;
    await (await pool).replicate(key, (redis) => (text ? redis.hset(key, id, text) : redis.hdel(key, id)));
    await this.read();
  }

  private async announce(id: string, text: string): Promise<void> {
    const { settings, bus, name } = this.platform;
    const [key, value] = [`tarmac.limiter-changes.p${encode(id)}`, encode(text)];
    // The bus may be off, or know this gateway under another name.
    await settings.set(key, value);
    await bus.setValue(key, value, name);
  }

  private async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    // While Redis is away the last known policies stay, and its pool has said so in the log.
    await this.read().catch(() => {});
    this.isPolling = false;
  }
}
