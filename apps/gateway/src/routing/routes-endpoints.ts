import { maskUrl } from '#libs/core';
import type { Endpoint } from '#libs/nest';
import { joinSegments } from '#libs/proxy';
import type { RouteTable } from './route-table.js';
import { type Route, segmentsOf } from './route.js';

function detailsOf(route: Route): object {
  const { keptPrefix, cloud } = route;
  return {
    id: route.id,
    fullPath: route.pattern.text,
    location: maskUrl(route.location),
    path: keptPrefix + joinSegments(segmentsOf(route.pattern.text), route.prefixSegments) || undefined,
    prefix: route.prefix || undefined,
    retryable: route.retryable,
    sensitiveHeaders: route.sensitiveHeaders?.length ? route.sensitiveHeaders : undefined,
    customSensitiveHeaders: route.sensitiveHeaders !== undefined,
    prefixStripped: route.stripPrefix,
    order: cloud?.order,
    predicates: cloud?.predicates.map(({ shown }) => shown),
    filters: cloud?.filters.map(({ shown }) => shown),
  };
}

export function routesEndpoints(routes: { readonly table: RouteTable; rebuild(): void }): Endpoint[] {
  const byPattern = (describe: (route: Route) => unknown): object =>
    Object.fromEntries([...routes.table.byName].map(([name, route]) => [name, describe(route)]));
  const locations = (): object => byPattern((route) => maskUrl(route.location));
  const details = (): object => byPattern(detailsOf);
  const rebuild = (): object => {
    routes.rebuild();
    return locations();
  };
  const id = 'routes';
  return [
    // Before Spring Boot 2 these lived at /routes, and the details at /routes?format=details.
    {
      id,
      method: 'GET',
      alsoAtRoot: true,
      handle: ({ query }) => (query.get('format') === 'details' ? details() : locations()),
    },
    { id, method: 'GET', path: '/details', handle: details },
    { id, method: 'POST', handle: rebuild },
  ];
}
