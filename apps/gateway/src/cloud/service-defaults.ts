import type { RibbonSettings } from '#libs/client';
import type { SettingsView } from '#libs/config';
import { listRoutes } from '../routing/list-routes.js';
import type { Route } from '../routing/route.js';
import type { RoutingSettings } from '../routing/routing-settings.js';
import type { CloudRoutes } from './cloud-routes.js';

/** Spring Cloud Gateway opens as many connections as it needs. These bounds are only meant to be out of the way. */
export const POOL = { maxPerHost: 1000, maxTotal: 2000, waitMs: 45_000 };

/**
 * What a service's pool has in place of Ribbon's defaults, if these routes reach it and none of Zuul's names it. Its
 * routes share their connections, so the shortest connect timeout holds.
 */
export function serviceDefaults(
  view: SettingsView,
  serviceId: string,
  zuul: RoutingSettings,
  cloud: CloudRoutes,
): Partial<RibbonSettings> {
  const leadsThere = ({ target }: Route): boolean =>
    target.kind === 'service' && target.serviceId.toLowerCase() === serviceId.toLowerCase();
  const timeouts = cloud
    .routesWith([serviceId])
    .filter(leadsThere)
    .map((route) => route.cloud?.connectTimeoutMs ?? 0);
  if (timeouts.length === 0 || listRoutes(zuul, [], '').some(leadsThere)) return {};
  const defaults = {
    connectTimeout: Math.min(...timeouts),
    maxConnectionsPerHost: POOL.maxPerHost,
    maxTotalConnections: POOL.maxTotal,
    connectionManagerTimeout: POOL.waitMs,
  };
  const isUnset = ([key]: [string, number]): boolean =>
    !view.get(`${serviceId}.ribbon.${key}`) && !view.get(`ribbon.${key}`);
  return Object.fromEntries(Object.entries(defaults).filter(isUnset));
}
