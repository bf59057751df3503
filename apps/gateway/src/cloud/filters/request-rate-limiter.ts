import type { SettingsView } from '#libs/config';
import { requestRateLimiterArgs } from '../../rate-limit/request-rate-limiter/request-rate-limiter-settings.js';
import type { RequestRateLimiter } from '../../rate-limit/request-rate-limiter/request-rate-limiter.js';
import { type Kind, kind } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

export function requestRateLimiter(view: SettingsView, limiter: Pick<RequestRateLimiter, 'filter'>): Kind<RouteFilter> {
  return kind(requestRateLimiterArgs, (args): RouteFilter => ({
    onRoute: (id) => ({ request: limiter.filter(view, id, args) }),
  }));
}
