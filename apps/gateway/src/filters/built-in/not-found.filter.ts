import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

/** Ends a request that no route matched and no filter took up. An ignored path gets the same answer. */
export const notFoundFilter: GatewayFilter = {
  ...placed('route', 'NotFoundFilter'),
  run(context) {
    if (!context.route && !context.target && !context.response) context.fail(404, 'No route matches this path');
  },
};
