import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import type { Cancellation } from '#libs/core';
import { checkedPath, discard, errorFor, type Reply } from '#libs/proxy';
import { Fallbacks, marked } from '../fallbacks/fallbacks.js';
import type { Context, GatewayFilter } from '../filters/context.js';
import { FilterSet } from '../filters/filter-set.js';
import { ORDER } from '../filters/order.js';
import type { RemoteTarget } from '../proxy/side-calls.js';
import { relayed } from '../proxy/upstream.js';
import { LiveRoutes } from '../routing/live-routes.js';
import type { Route } from '../routing/route.js';
import { CloudCalls } from './cloud-calls.js';
import { cloudFailureOf, FailedStatus } from './cloud-failure.js';
import { type CloudRules, NOWHERE } from './cloud-route.js';
import type { BreakerRule } from './filters/circuit-breaker.js';
import type { RetryRule } from './filters/retry.js';
import { Forwards } from './forwards.js';
import { routeRequestFilter, routeResponseFilter } from './route-filters.filter.js';

interface Call {
  readonly context: Context;
  readonly target: RemoteTarget;
  /** What a failure is reported under. */
  readonly service: string;
  readonly routeId: string;
  readonly rules: CloudRules;
  readonly retry: RetryRule | undefined;
}

type Fallback = (cause: Error) => Promise<Reply>;

/** Calls the target of a Spring Cloud Gateway route, with only the breakers and the retry that the route asks for. */
@Injectable()
export class CloudRoutingFilter implements GatewayFilter {
  readonly name = 'CloudRoutingFilter';
  readonly type = 'route';
  readonly order = ORDER.route.CloudRoutingFilter;

  constructor(
    private readonly calls: CloudCalls,
    private readonly breakers: Breakers,
    private readonly fallbacks: Fallbacks,
    private readonly forwards: Forwards,
    routes: LiveRoutes,
    filters: FilterSet,
  ) {
    const follow = (): void =>
      filters.replace('cloud', routes.written.current.cloud ? [routeRequestFilter, this, routeResponseFilter] : []);
    routes.written.onChange(follow);
    follow();
  }

  /** A `forward:` that a user's filter has chosen is Zuul's. */
  shouldFilter({ route, target, response }: Context): boolean {
    return (
      route?.cloud !== undefined &&
      target !== undefined &&
      !response &&
      (target.kind !== 'forward' || target === route.target)
    );
  }

  async run(context: Context): Promise<void> {
    const { id: routeId, location, cloud: rules } = context.route as Required<Route>;
    const target = context.target as Route['target'];
    if (target.kind === 'forward' && location === NOWHERE) return context.respond({});
    if (target.kind === 'forward')
      return void (context.response = await this.forwards.replyFrom(context.targetPath, context, 'route'));

    const service = target.kind === 'service' ? target.serviceId : routeId;
    const retry = rules.retries.find(({ methods }) => methods.includes(context.method));
    const call = { context, target, service, routeId, rules, retry };
    if (context.served.span.sampled) tagRules(call);
    try {
      if (context.body && (retry || rules.breakers.some(({ fallbackUri }) => fallbackUri))) await context.bufferBody();
      const ofZuul = target.kind === 'service' ? this.fallbacks.for(service, context) : undefined;
      context.response = await this.guarded(call, 0, context.cancellation, ofZuul);
    } catch (error) {
      const failure = cloudFailureOf(error, service, rules.use404);
      throw failure ? errorFor(failure, error) : error;
    }
  }

  /** Runs the call inside the route's breakers, from the one at `depth` inwards. `last` answers if none of theirs does. */
  private guarded(call: Call, depth: number, cancellation: Cancellation | undefined, last?: Fallback): Promise<Reply> {
    const rule = call.rules.breakers[depth];
    if (!rule) return last ? this.send(call, cancellation).catch(last) : this.send(call, cancellation);
    const { body, served } = call.context;
    const inside = (cancellation?: Cancellation): Promise<Reply> => this.guarded(call, depth + 1, cancellation);
    const command = this.breakers.command(rule.name || call.routeId, { resilience4jDefaults: true });
    return command.run(
      rule.statusCodes.length === 0 ? inside : async (each) => unlessListed(await inside(each), rule),
      {
        cancellation,
        span: served.span,
        fallback: rule.fallbackUri ? (cause) => this.fallBack(call, rule, cause, last) : last,
        deferTimeout: body instanceof Readable && !body.readableEnded ? (start) => body.once('end', start) : undefined,
        discard,
      },
    );
  }

  private async send({ context, target, rules, retry }: Call, cancellation: Cancellation | undefined): Promise<Reply> {
    const result = await this.calls.send(target, context, rules, retry, cancellation);
    if (target.kind === 'url') return relayed(result, target.origin, context);
    return this.fallbacks.relay(target.serviceId, result, context);
  }

  /** A Java controller cannot be at the `fallbackUri`. If nothing else answers there, the client learns of the failure. */
  private async fallBack(
    { context, service, rules }: Call,
    { fallbackUri }: BreakerRule,
    cause: Error,
    last?: Fallback,
  ): Promise<Reply> {
    const failure = cloudFailureOf(cause, service, rules.use404);
    try {
      // A body that was too large to keep has been used up.
      if (!failure || !fallbackUri || context.body instanceof Readable) throw cause;
      const reply = await this.forwards.replyFrom(
        checkedPath(fallbackUri.fill(context.variables)),
        context,
        'fallback',
      );
      return marked(reply, 'forward', failure, context);
    } catch (error) {
      if (last) return last(cause);
      throw error;
    }
  }
}

/** These belong to the route and not to the service, so the sweep can learn them only from the trace. */
function tagRules({ context: { served }, rules, retry, routeId }: Call): void {
  served.span.tag('route.timeout_ms', rules.responseTimeoutMs);
  served.span.tag('route.retries', retry?.retries ?? 0);
  if (rules.breakers.length > 0)
    served.span.tag('route.breakers', rules.breakers.map(({ name }) => name || routeId).join());
}

function unlessListed(reply: Reply, { statusCodes }: BreakerRule): Reply {
  if (!statusCodes.includes(reply.status)) return reply;
  discard(reply);
  throw new FailedStatus(reply.status);
}
