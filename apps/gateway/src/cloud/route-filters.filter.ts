import type { Context, GatewayFilter } from '../filters/context.js';
import { placed } from '../filters/order.js';
import type { CloudRules } from './cloud-route.js';
import { addForwardedHeaders } from './forwarded-headers.js';

function passRequest(context: Context, rules: CloudRules): Promise<void> | undefined {
  const { filters } = rules;
  while (!context.response && context.routeFiltersPassed < filters.length) {
    const pending = filters[context.routeFiltersPassed++]?.request?.(context);
    if (pending) return pending.then(() => passRequest(context, rules));
  }
  if (context.target?.kind !== 'forward') addForwardedHeaders(context, rules.settings);
  return undefined;
}

/** Runs the route's own filters. They come after every pre filter, so that none of those can be got round. */
export const routeRequestFilter: GatewayFilter = {
  ...placed('route', 'RouteRequestFilter'),
  run: (context) => context.route?.cloud && passRequest(context, context.route.cloud),
};

/** Takes the reply back through those that the request has passed. */
export const routeResponseFilter: GatewayFilter = {
  ...placed('post', 'RouteResponseFilter'),
  run(context) {
    const { route, response, thrown, sent } = context;
    if (!response || thrown || sent) return;
    while (context.routeFiltersPassed > 0)
      route?.cloud?.filters[--context.routeFiltersPassed]?.response?.(response, context);
  },
};
