import { RateLimiterRedis } from 'rate-limiter-flexible';
import type { RedisPool } from '#libs/pool';
import type { Count, SlidingStore } from './counter-store.js';
import { type Reading, SharedRecords } from './shared-records.js';
import type { Draw } from './token-bucket.js';

/** Stands in for the library's script, and gets its arguments: points, seconds, limit. The time is the server's. */
const SLIDING_WINDOW = `
local time = redis.call('time')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local window = ARGV[2] * 1000
redis.call('zremrangebyscore', KEYS[1], '-inf', now - window)
local used = redis.call('zcard', KEYS[1]) + 1
if used <= tonumber(ARGV[3]) then
  redis.call('zadd', KEYS[1], now, time[1] .. '.' .. time[2] .. '-' .. used)
  redis.call('pexpire', KEYS[1], window)
end
local oldest = redis.call('zrange', KEYS[1], 0, 0, 'withscores')[2] or now
return {used, oldest + window - now}`;

const READ = `
local time = redis.call('time')
return {redis.call('get', KEYS[1]) or '', time[1] * 1000 + math.floor(time[2] / 1000)}`;

/** Its arguments: the text that was read, the new one, and the milliseconds to keep it. */
const REPLACE = `
if (redis.call('get', KEYS[1]) or '') ~= ARGV[1] then return 0 end
redis.call('set', KEYS[1], ARGV[2], 'px', ARGV[3])
return 1`;

async function readRecord(pool: RedisPool, key: string): Promise<Reading> {
  const read = await pool.execute(key, (redis) => redis.eval(READ, 1, key), { idempotent: true });
  const [old, nowMs] = read as [string, number];
  return {
    text: old || undefined,
    nowMs,
    replace: async ({ text, expiresAtMs }) =>
      (await pool.execute(key, (redis) => redis.eval(REPLACE, 1, key, old, text, expiresAtMs - nowMs))) === 1,
  };
}

/** The one method of node-redis that the library needs, on the server that owns the key. */
function shardedClient(pool: RedisPool): object {
  return {
    eval: (script: string, { keys: [key], arguments: values }: { keys: [string]; arguments: string[] }) =>
      pool.execute(key, (redis) => redis.eval(script, 1, key, ...values)),
  };
}

export class RedisStore implements SlidingStore {
  private readonly options: ConstructorParameters<typeof RateLimiterRedis>[0];
  private readonly fixed: RateLimiterRedis;
  private readonly buckets = new SharedRecords((key) => readRecord(this.pool, key));

  constructor(readonly pool: RedisPool) {
    this.options = { storeClient: shardedClient(pool), useRedisPackage: true, keyPrefix: '', points: 1, duration: 1 };
    this.fixed = new RateLimiterRedis(this.options);
  }

  async add(key: string, points: number, windowMs: number): Promise<Count> {
    const result = await this.fixed.penalty(key, points, { customDuration: windowMs / 1000 });
    return { used: result.consumedPoints, resetMs: result.msBeforeNext };
  }

  draw(key: string, draw: Draw): Promise<Count> {
    return this.buckets.draw(key, draw);
  }

  async admit(key: string, limit: number, windowMs: number): Promise<Count> {
    const sliding = { points: limit, duration: windowMs / 1000, customIncrTtlLuaScript: SLIDING_WINDOW };
    const result = await new RateLimiterRedis({ ...this.options, ...sliding }).penalty(key);
    return { used: result.consumedPoints, resetMs: result.msBeforeNext };
  }

  close(): void {
    this.pool.close();
  }
}
