import { AntPattern } from '#libs/core';
import { createRoute, type Route, segmentsOf } from './route.js';
import type { RoutingSettings } from './routing-settings.js';

/** The services that may get a route without being named in one. */
export function unignored(zuul: RoutingSettings, services: readonly string[], ownName: string): string[] {
  const ignored = [...zuul.ignoredServices, ...(zuul.ignoreLocalService ? [ownName] : [])];
  const patterns = ignored.map((name) => new AntPattern(name.toLowerCase()));
  return services.filter((serviceId) => !patterns.some((pattern) => pattern.matches(serviceId.toLowerCase())));
}

function discoveredRoutes(zuul: RoutingSettings, services: readonly string[], ownName: string): Route[] {
  const mapper = zuul.serviceRouteMapper;
  return (
    unignored(zuul, services, ownName)
      // Anyone who can register picks an id, which must not become a wildcard, a URL or a forward.
      .filter((serviceId) => /^[^*?{}:/]+$/.test(serviceId))
      .map((serviceId) => {
        const mapped = mapper?.servicePattern.replaceFirst(serviceId, mapper.routePattern) ?? '';
        const name = segmentsOf(mapped).join('/') || serviceId;
        return createRoute(name, { serviceId }, zuul);
      })
  );
}

/** All routes in the order they are tried: configured ones as declared, then discovered ones, and `/**` last. */
export function listRoutes(zuul: RoutingSettings, services: readonly string[], ownName: string): Route[] {
  const byPattern = new Map<string, Route>();
  for (const [name, written] of Object.entries(zuul.routes)) {
    const route = createRoute(name, written, zuul);
    byPattern.set(route.pattern.text, route);
  }
  for (const route of discoveredRoutes(zuul, services, ownName)) {
    if (!byPattern.has(route.pattern.text)) byPattern.set(route.pattern.text, route);
  }
  const catchAll = createRoute('', '/**', zuul).pattern.text;
  const isCatchAll = (route: Route): number => Number(route.pattern.text === catchAll);
  return [...byPattern.values()].sort((a, b) => isCatchAll(a) - isCatchAll(b));
}
