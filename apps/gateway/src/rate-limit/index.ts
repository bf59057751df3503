import type { Platform } from '#libs/service';
import type { FilterSource } from '../filters/filter-set.js';
import type { RateLimitHooks } from '../filters/filter.js';
import type { LimitFeature } from './feature.js';
import { Hooks } from './hooks.js';
import { ratelimit } from './ratelimit/ratelimit.js';
import { RedisLimiter } from './redis-limiter/redis-limiter.js';

function showInActuator(platform: Platform, features: readonly LimitFeature[]): void {
  platform.addEndpoint({
    id: 'ratelimits',
    method: 'GET',
    handle: () =>
      Object.fromEntries(features.map((each) => [each.name, { ...each.describe(), ...each.limiter.totals }])),
  });
  platform.addMeter({
    name: 'zuul.ratelimit.checks',
    description: 'Requests that a policy admitted or refused, and failed calls to a store',
    kind: 'counter',
    read: () =>
      features.flatMap(({ name, limiter }) =>
        Object.entries(limiter.totals).map(([outcome, value]) => ({ tags: { limiter: name, outcome }, value })),
      ),
  });
  // Never DOWN: without its store the gateway still serves.
  platform.addHealthCheck('rateLimits', () => {
    const problems = features.flatMap(({ name, limiter: { problem } }) => (problem ? [[name, problem] as const] : []));
    return problems.length > 0 ? { status: 'UNKNOWN', details: Object.fromEntries(problems) } : { status: 'UP' };
  });
}

/** The filters of `zuul.ratelimit` and `zuul.redis-limiter`. */
export function rateLimitFilters(platform: Platform, userHooks: () => readonly RateLimitHooks[]): FilterSource[] {
  const hooks = new Hooks(userHooks, platform.logger('gateway.ratelimit'));
  const features = [ratelimit(platform, hooks), new RedisLimiter(platform, hooks)];
  showInActuator(platform, features);
  return features.map(({ filters }) => filters);
}
