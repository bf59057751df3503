import { Injectable } from '@nestjs/common';
import { Actuator } from '#libs/nest';
import { discard, type Reply } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import { FilterSet } from '../filters/filter-set.js';
import { replyOf } from '../filters/reply.js';
import { runPhase } from '../filters/run-phase.js';
import { LiveRoutes } from '../routing/live-routes.js';
import { routeResponseFilter } from './route-filters.filter.js';

/**
 * Spring Cloud Gateway's `forward:` asks the gateway anew, so a route, a static response or a user's filter may answer.
 * The request passes the pre filters again, which guard the new path as they would for a client.
 */
@Injectable()
export class Forwards {
  constructor(
    private readonly routes: LiveRoutes,
    private readonly filters: FilterSet,
    private readonly actuator: Actuator,
  ) {}

  /**
   * Rejects with an `HttpError`, such as a 404 if nothing is there. A fallback does not get the headers and parameters
   * that the filters have added, which were meant for the service.
   */
  async replyFrom(path: string, context: Context, kind: 'route' | 'fallback'): Promise<Reply> {
    if (context.isForwarded) context.fail(500, 'A request may be forwarded only once');
    const resolution = this.routes.table.resolve(path, context.served.request);
    const isOwn = this.actuator.find(path) !== undefined;
    const inner = context.forwardedTo(isOwn ? { ...resolution, match: undefined } : resolution);
    if (!inner.match) inner.targetPath = path;
    if (kind === 'route') {
      inner.query = context.query;
      Object.assign(inner.requestHeaders, context.requestHeaders);
    }
    if (isOwn) inner.target = { kind: 'forward', basePath: '' };
    try {
      await runPhase(this.filters.phases.preAndRoute, inner);
      await routeResponseFilter.run(inner);
    } catch (error) {
      if (inner.response) discard(inner.response);
      throw error;
    } finally {
      Object.assign(context.responseHeaders, inner.responseHeaders);
    }
    context.sent = inner.sent;
    context.filtersReply = false;
    return inner.response ?? replyOf({});
  }
}
