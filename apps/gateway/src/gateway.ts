import { type Live, maskUrl } from '#libs/core';
import type { Platform, ServedRequest } from '#libs/service';
import { sendError } from './filters/built-in/send-error.filter.js';
import { Context } from './filters/context.js';
import type { FilterSet } from './filters/filter-set.js';
import { replyOf } from './filters/reply.js';
import { GatewayError } from './gateway-error.js';
import { type ProxySettings, proxySettings } from './proxy/proxy-settings.js';
import { sendReply } from './proxy/send-reply.js';
import type { LiveRoutes } from './routing/live-routes.js';
import type { Resolution } from './routing/route-table.js';

const UNREADABLE: Resolution = {
  path: { segments: [], raw: [], lenient: [], endsWithSlash: true },
  text: '/',
  match: undefined,
};

/** Where a request enters: it is matched to a route, and run through the filters. It never touches Nest. */
export class Gateway {
  private readonly limits: Live<ProxySettings>;

  constructor(
    private readonly platform: Platform,
    private readonly routes: LiveRoutes,
    private readonly filters: FilterSet,
  ) {
    this.limits = platform.settings.watch(proxySettings);
  }

  async handle(served: ServedRequest): Promise<void> {
    const context = this.contextOf(served);
    const { route } = context;
    served.route = route?.pattern.text;
    if (route && served.span.sampled) {
      served.span.tag('route.id', route.id);
      served.span.tag('route.location', maskUrl(route.location));
    }
    served.onClose = () => context.close();
    await this.filters.chain.run(context);
    if (!context.sent) this.finish(context);
  }

  private contextOf(served: ServedRequest): Context {
    const { table } = this.routes;
    const surroundings = { platform: this.platform, table, maxBufferedBytes: this.limits.current.maxBufferedBytes };
    try {
      return new Context(served, table.resolve(served.path), surroundings);
    } catch (error) {
      const context = new Context(served, UNREADABLE, surroundings);
      context.error = error as GatewayError;
      return context;
    }
  }

  /** No filter has sent anything: the sending ones are disabled or failed, or there is only a server and no proxy. */
  private finish(context: Context): void {
    try {
      if (context.error) sendError(context, context.error);
      else sendReply(context, context.response ?? replyOf({}));
    } catch (error) {
      context.log.error('The reply could not be sent', error);
      const { response } = context.served;
      if (response.headersSent) response.destroy();
      else response.writeHead(500, 'Internal Server Error', { 'content-length': 0, connection: 'close' }).end();
    }
  }
}
