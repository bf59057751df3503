import { zuulResendOf } from '#libs/client';
import type { Live } from '#libs/core';
import type { Platform } from '#libs/service';
import type { Fallbacks } from '../../fallbacks/fallbacks.js';
import { explain } from '../../proxy/failure.js';
import type { ServiceCommands } from '../../proxy/service-commands.js';
import { relayed } from '../../proxy/relayed-reply.js';
import { upstreamRequest } from '../../proxy/upstream-request.js';
import type { Target } from '../../routing/route.js';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

interface Parts {
  readonly outbound: Platform['outbound'];
  readonly commands: ServiceCommands;
  readonly fallbacks: Fallbacks;
  readonly failureStatuses: Live<ReadonlySet<number>>;
}

/** Calls a service by its id, through its breaker and balancer. */
export function ribbonRoutingFilter({ outbound, commands, fallbacks, failureStatuses }: Parts): GatewayFilter {
  return {
    ...placed('route', 'RibbonRoutingFilter'),
    shouldFilter: ({ target, response }) => target?.kind === 'service' && !response,
    async run(context) {
      const { serviceId } = context.target as Extract<Target, { kind: 'service' }>;
      try {
        const service = outbound.service(serviceId);
        const resend = zuulResendOf(context.method, service.ribbon.current, context.route?.retryable ?? false);
        if (resend === 'always' && context.body) await context.bufferBody();

        const result = await service.send(upstreamRequest(context), {
          command: commands.of(serviceId),
          resend,
          cancellation: context.cancellation,
          parent: context.served.span,
          failureStatuses: failureStatuses.current,
          accepts: context.accepts,
          fallback: fallbacks.for(serviceId, context),
        });
        if (!('instance' in result)) return void (context.response = result);
        const { secure, host, port } = result.instance;
        context.response = relayed(result, `${secure ? 'https' : 'http'}://${host}:${port}`, context);
        fallbacks.remember(serviceId, context, context.response, result.body);
      } catch (error) {
        throw explain(error, serviceId);
      }
    },
  };
}
