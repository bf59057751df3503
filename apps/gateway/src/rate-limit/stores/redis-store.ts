import { RateLimiterRedis } from 'rate-limiter-flexible';
import type { RedisPool } from '#libs/pool';
import type { Count, SlidingStore } from './counter-store.js';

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

  constructor(readonly pool: RedisPool) {
    this.options = { storeClient: shardedClient(pool), useRedisPackage: true, keyPrefix: '', points: 1, duration: 1 };
    this.fixed = new RateLimiterRedis(this.options);
  }

  async add(key: string, points: number, windowMs: number): Promise<Count> {
    const result = await this.fixed.penalty(key, points, { customDuration: windowMs / 1000 });
    return { used: result.consumedPoints, resetMs: result.msBeforeNext };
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
