import { ManualClock } from '#libs/core';
import { BUCKETS, type PolicyCharge } from '../src/rate-limit/ratelimit/charges.js';
import { springBucket } from '../src/rate-limit/request-rate-limiter/request-rate-limiter.js';
import { MemoryStore } from '../src/rate-limit/stores/memory-store.js';
import { tokensLeft } from '../src/rate-limit/stores/token-bucket.js';

/** What the gateway does under a BUCKET4J_* repository, for one caller and a policy with this limit or quota. */
export function bucketPolicy(capacity: number, windowMs: number) {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  const policy = { id: 'policy', windowMs, quotaMs: capacity };
  async function charge({ apply, counter, limit }: PolicyCharge) {
    const { used, resetMs } = await apply(store, counter);
    return { isAdmitted: used <= limit, remaining: Math.max(0, capacity - used), resetMs };
  }
  return {
    clock,
    request: () => charge(BUCKETS.request(policy, capacity)),
    checkTime: () => charge(BUCKETS.checkTime(policy, capacity)),
    spendTime: (tookMs: number) => charge(BUCKETS.spendTime(policy, tookMs)),
  };
}

/** The same for a route's RequestRateLimiter. */
export function routeBucket(replenishRate: number, burstCapacity: number, needs: number) {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  const draw = { bucket: springBucket(replenishRate, burstCapacity), needs, takes: needs };
  return {
    clock,
    async request() {
      const count = await store.draw('caller', draw);
      return { isAdmitted: count.used <= burstCapacity, remaining: tokensLeft(count, draw) };
    },
  };
}
