import { Injectable } from '@nestjs/common';
import { type DirectHosts, Outbound } from '#libs/client';
import { Settings } from '#libs/config';
import { explain } from '#libs/proxy';
import { proxySettings, tlsOptions } from '../../proxy/proxy-settings.js';
import { relayed, upstreamRequest } from '../../proxy/upstream.js';
import type { Target } from '../../routing/route.js';
import type { Context, GatewayFilter } from '../context.js';
import { ORDER } from '../order.js';

/** Calls a fixed URL. As in Zuul there is no breaker, no retry and no fallback. */
@Injectable()
export class SimpleHostRoutingFilter implements GatewayFilter {
  readonly name = 'SimpleHostRoutingFilter';
  readonly type = 'route';
  readonly order = ORDER.route.SimpleHostRoutingFilter;
  private readonly hosts: DirectHosts;

  constructor(outbound: Outbound, settings: Settings) {
    this.hosts = outbound.direct(
      settings.derive((view) => {
        const { host } = view.bind(proxySettings);
        return {
          connectTimeoutMs: host.connectTimeoutMillis,
          readTimeoutMs: host.socketTimeoutMillis,
          waitMs: host.connectionRequestTimeoutMillis,
          maxPerHost: host.maxPerRouteConnections,
          maxTotal: host.maxTotalConnections,
          tls: tlsOptions(view),
        };
      }),
    );
  }

  shouldFilter({ target, response }: Context): boolean {
    return target?.kind === 'url' && !response;
  }

  async run(context: Context): Promise<void> {
    const { cancellation, served } = context;
    const target = context.target as Extract<Target, { kind: 'url' }>;
    try {
      const request = upstreamRequest(context, target);
      const result = await this.hosts.send(target.origin, request, { cancellation, parent: served.span });
      context.response = relayed(result, target.origin, context);
    } catch (error) {
      throw explain(error, context.route?.id ?? 'The host');
    }
  }
}
