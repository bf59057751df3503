import { Injectable } from '@nestjs/common';
import { maskUrl } from '#libs/core';
import { Lifecycle, Logs, type RequestHandler, type ServedRequest } from '#libs/nest';
import { discard, replyToError, sendReply } from '#libs/proxy';
import { ApiDocsMiddleware } from './api-docs/api-docs.middleware.js';
import { locationRewriteFilter } from './filters/built-in/location-rewrite.filter.js';
import { notFoundFilter } from './filters/built-in/not-found.filter.js';
import { preDecorationFilter } from './filters/built-in/pre-decoration.filter.js';
import { RibbonRoutingFilter } from './filters/built-in/ribbon-routing.filter.js';
import { sendForwardFilter } from './filters/built-in/send-forward.filter.js';
import { SimpleHostRoutingFilter } from './filters/built-in/simple-host-routing.filter.js';
import { Context } from './filters/context.js';
import { FilterSet } from './filters/filter-set.js';
import { placed } from './filters/order.js';
import { replyOf } from './filters/reply.js';
import { runErrorPhase, runPhase } from './filters/run-phase.js';
import { withAddedHeaders } from './proxy/reply-headers.js';
import { LiveRoutes } from './routing/live-routes.js';
import { UNREADABLE } from './routing/route-table.js';

/** A request's whole way through the gateway: its route is found, the filters run, and the reply is sent. */
@Injectable()
export class Gateway {
  constructor(
    private readonly routes: LiveRoutes,
    private readonly filters: FilterSet,
    private readonly ribbonRouting: RibbonRoutingFilter,
    private readonly hostRouting: SimpleHostRoutingFilter,
    private readonly docs: ApiDocsMiddleware,
    private readonly lifecycle: Lifecycle,
    private readonly logs: Logs,
  ) {}

  /**
   * Proxied requests never enter Nest, whose router and body parsers would cost more than the proxying does: see
   * `bench/gateway.bench.ts`. `next` leads to the gateway's own controllers.
   */
  intercept(next: RequestHandler): RequestHandler {
    this.filters.replace('builtIn', [
      // pre: the route's service or URL becomes the request's target.
      preDecorationFilter,
      // route: the filter for that kind of target calls it, and leaves its reply in the context.
      this.ribbonRouting,
      this.hostRouting,
      sendForwardFilter(next),
      notFoundFilter,
      // post: the reply goes to the client.
      locationRewriteFilter,
      {
        ...placed('post', 'SendResponseFilter'),
        shouldFilter: ({ response, thrown, sent }) => response !== undefined && !thrown && !sent,
        run: (context) => this.send(context),
      },
      // error: so does an error, unless an earlier filter has answered in its place.
      {
        ...placed('error', 'SendErrorFilter'),
        shouldFilter: ({ thrown, sent, cancellation }) => thrown !== undefined && !sent && !cancellation.reason,
        run: (context) => this.send(context),
      },
    ]);
    return (served) => (this.docs.claims(served) ? next(served) : void this.handle(served));
  }

  /** Zuul's flow: pre, route, post. A failure in the first two skips to error and then post; one in post runs error. */
  private async handle(served: ServedRequest): Promise<void> {
    const context = this.findRoute(served);
    const { preAndRoute, post, error } = this.filters.phases;
    served.onClose = () => context.close();
    try {
      if (context.thrown) throw context.thrown;
      await runPhase(preAndRoute, context);
    } catch (thrown) {
      await runErrorPhase(error, context, thrown);
    }
    try {
      const pending = runPhase(post, context);
      if (pending) await pending;
    } catch (thrown) {
      await runErrorPhase(error, context, thrown);
    }
    if (!context.sent) this.finish(context);
  }

  private findRoute(served: ServedRequest): Context {
    const { table } = this.routes;
    try {
      const context = new Context(served, table.resolve(served.path, served.request), table.settings, this.logs);
      const { route } = context;
      served.route = route?.pattern.text;
      if (route && served.span.sampled) {
        served.span.tag('route.id', route.id);
        served.span.tag('route.location', maskUrl(route.location));
      }
      return context;
    } catch (error) {
      return Object.assign(new Context(served, UNREADABLE, table.settings, this.logs), { thrown: error });
    }
  }

  /** Writes the reply, or the error, to the client. */
  private send(context: Context): void {
    if (context.thrown) {
      if (context.response) discard(context.response);
      context.response = replyToError(context.thrown, context.served);
    }
    const reply = context.response ?? replyOf({});
    withAddedHeaders(reply.headers, context);
    sendReply(context.served.response, reply, this.lifecycle.stopping);
    context.sent = true;
  }

  /** No filter has sent anything: the sending ones are disabled or failed, or there is only a server and no proxy. */
  private finish(context: Context): void {
    try {
      this.send(context);
    } catch (error) {
      context.log.error('The reply could not be sent', error);
      const { response } = context.served;
      if (response.headersSent) response.destroy();
      else response.writeHead(500, 'Internal Server Error', { 'content-length': 0, connection: 'close' }).end();
    }
  }
}
