import type { Platform } from '#libs/service';
import { explain } from '../../proxy/failure.js';
import { proxySettings, tlsOptions } from '../../proxy/proxy-settings.js';
import { relayed } from '../../proxy/relayed-reply.js';
import { upstreamRequest } from '../../proxy/upstream-request.js';
import type { Target } from '../../routing/route.js';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

/** Calls a fixed URL. As in Zuul there is no breaker, no retry and no fallback. */
export function simpleHostRoutingFilter({ settings, outbound }: Platform): GatewayFilter {
  const hosts = outbound.direct(
    settings.derive((view) => {
      const zuul = view.bind(proxySettings);
      return {
        connectTimeoutMs: zuul.host.connectTimeoutMillis,
        readTimeoutMs: zuul.host.socketTimeoutMillis,
        waitMs: zuul.host.connectionRequestTimeoutMillis,
        maxPerHost: zuul.host.maxPerRouteConnections,
        maxTotal: zuul.host.maxTotalConnections,
        tls: tlsOptions(zuul),
      };
    }),
  );
  return {
    ...placed('route', 'SimpleHostRoutingFilter'),
    shouldFilter: ({ target, response }) => target?.kind === 'url' && !response,
    async run(context) {
      const { cancellation, served } = context;
      const target = context.target as Extract<Target, { kind: 'url' }>;
      try {
        const request = upstreamRequest(context, target.basePath);
        const result = await hosts.send(target.origin, request, { cancellation, parent: served.span });
        context.response = relayed(result, target.origin, context);
      } catch (error) {
        throw explain(error, context.route?.id ?? 'The host');
      }
    },
  };
}
