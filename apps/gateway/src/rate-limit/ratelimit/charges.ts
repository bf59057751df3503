import type { Charge } from '../limiter.js';
import type { CounterStore } from '../stores/counter-store.js';
import type { Policy } from './policies.js';

export type PolicyCharge = Pick<Charge<CounterStore>, 'counter' | 'limit' | 'apply'>;
type Rule = Pick<Policy, 'id' | 'windowMs' | 'quotaMs'>;

/** How a policy counts: a request against its limit, and before and after that request, time against its quota. */
interface Charges {
  request(policy: Rule, limit: number): PolicyCharge;
  checkTime(policy: Rule, quotaMs: number): PolicyCharge;
  /** It refuses nothing: the time is spent already. */
  spendTime(policy: Rule, tookMs: number): PolicyCharge;
}

const add = (counter: string, limit: number, points: number, windowMs: number): PolicyCharge => ({
  counter,
  limit,
  apply: (store, key) => store.add(key, points, windowMs),
});

export const WINDOWS: Charges = {
  request: ({ id, windowMs }, limit) => add(id, limit, 1, windowMs),
  checkTime: ({ id, windowMs }, quotaMs) => add(`${id}-quota`, quotaMs, 0, windowMs),
  spendTime: ({ id, windowMs }, tookMs) => add(`${id}-quota`, Infinity, tookMs, windowMs),
};

/** Bucket4j's simple bandwidth: an empty bucket fills evenly, in one window. */
function draw(counter: string, capacity: number, periodMs: number, needs: number, takes: number): PolicyCharge {
  const bucket = { capacity, refillTokens: capacity, periodMs, tickMs: 1 };
  return { counter, limit: capacity, apply: (store, key) => store.draw(key, { bucket, needs, takes }) };
}

/** A quota's tokens are milliseconds. */
export const BUCKETS: Charges = {
  request: ({ id, windowMs }, limit) => draw(`${id}-bucket`, limit, windowMs, 1, 1),
  checkTime: ({ id, windowMs }, quotaMs) => draw(`${id}-quota-bucket`, Math.floor(quotaMs), windowMs, 1, 0),
  spendTime: ({ id, windowMs, quotaMs = 0 }, tookMs) => ({
    ...draw(`${id}-quota-bucket`, Math.floor(quotaMs), windowMs, 0, tookMs),
    limit: Infinity,
  }),
};
