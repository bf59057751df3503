import { z } from 'zod';
import type { SettingsView } from '#libs/config';
import { requestRateLimiterArgs } from '../../rate-limit/request-rate-limiter/request-rate-limiter-settings.js';
import type { RequestRateLimiter } from '../../rate-limit/request-rate-limiter/request-rate-limiter.js';
import { type Kind, kind } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

export function requestRateLimiter(view: SettingsView, limiter: Pick<RequestRateLimiter, 'filter'>): Kind<RouteFilter> {
  const { redisRateLimiter: bucket, ...others } = requestRateLimiterArgs.shape;
  return kind(
    z.object({
      'redisRateLimiter.replenishRate': bucket.shape.replenishRate,
      'redisRateLimiter.burstCapacity': bucket.shape.burstCapacity,
      'redisRateLimiter.requestedTokens': bucket.shape.requestedTokens,
      ...others,
    }),
    (args): RouteFilter => {
      const redisRateLimiter = {
        replenishRate: args['redisRateLimiter.replenishRate'],
        burstCapacity: args['redisRateLimiter.burstCapacity'],
        requestedTokens: args['redisRateLimiter.requestedTokens'],
      };
      return { onRoute: (id) => ({ request: limiter.filter(view, id, { ...args, redisRateLimiter }) }) };
    },
  );
}
