import type { RequestHandler } from '#libs/nest';
import { withAddedHeaders } from '../../proxy/reply-headers.js';
import { requestTarget } from '../../routing/route.js';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

/** Hands a `forward:` request to the gateway's own handlers. It never enters a route again. */
export function sendForwardFilter(local: RequestHandler): GatewayFilter {
  return {
    ...placed('route', 'SendForwardFilter'),
    run(context) {
      const { target, targetPath, query, served } = context;
      if (target?.kind !== 'forward' || context.response) return;
      for (const [name, value] of Object.entries(withAddedHeaders({}, context))) served.response.setHeader(name, value);
      served.request.url = requestTarget(target, targetPath, query);
      context.sent = true;
      local(served);
    },
  };
}
