import type { Context, GatewayFilter } from '../filters/context.js';
import { placed } from '../filters/order.js';
import type { CloudRules } from './cloud-route.js';

function passRequest(context: Context, rules: CloudRules, from: number): Promise<void> | undefined {
  for (let at = from; at < rules.filters.length && !context.response; at++) {
    const pending = rules.filters[at]?.request?.(context);
    if (pending) return pending.then(() => passRequest(context, rules, at + 1));
  }
  if (context.target?.kind !== 'forward') rules.forwardedHeaders?.addTo(context);
  context.filtersReply = !context.response;
  return undefined;
}

/** Runs the route's own filters. They come after every pre filter, so that none of those can be got round. */
export const routeRequestFilter: GatewayFilter = {
  ...placed('route', 'RouteRequestFilter'),
  run: (context) => context.route?.cloud && passRequest(context, context.route.cloud, 0),
};

/** Takes the reply back through them, the last one first. */
export const routeResponseFilter: GatewayFilter = {
  ...placed('post', 'RouteResponseFilter'),
  run(context) {
    const { route, response, thrown, sent, filtersReply } = context;
    if (!route?.cloud || !filtersReply || !response || thrown || sent) return;
    const { filters } = route.cloud;
    for (let at = filters.length - 1; at >= 0; at--) filters[at]?.response?.(response, context);
  },
};
