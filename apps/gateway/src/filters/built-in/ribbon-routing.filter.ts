import { Injectable } from '@nestjs/common';
import { callService, Outbound, type ServiceResponse, zuulResendOf } from '#libs/client';
import { Settings } from '#libs/config';
import { addressOf } from '#libs/core';
import { Fallbacks } from '../../fallbacks/fallbacks.js';
import { explain } from '../../proxy/failure.js';
import { proxySettings } from '../../proxy/proxy-settings.js';
import { ServiceCommands } from '../../proxy/service-commands.js';
import { relayed, upstreamRequest } from '../../proxy/upstream.js';
import type { Target } from '../../routing/route.js';
import type { Context, GatewayFilter } from '../context.js';
import { ORDER } from '../order.js';

/** Calls a service by its id, through its breaker and balancer. */
@Injectable()
export class RibbonRoutingFilter implements GatewayFilter {
  readonly name = 'RibbonRoutingFilter';
  readonly type = 'route';
  readonly order = ORDER.route.RibbonRoutingFilter;
  private readonly isFailure: (response: ServiceResponse) => boolean;

  constructor(
    private readonly outbound: Outbound,
    private readonly commands: ServiceCommands,
    private readonly fallbacks: Fallbacks,
    settings: Settings,
  ) {
    const zuul = settings.watch(proxySettings);
    this.isFailure = ({ status }) => zuul.current.failureStatuses.includes(status);
  }

  shouldFilter({ target, response }: Context): boolean {
    return target?.kind === 'service' && !response;
  }

  async run(context: Context): Promise<void> {
    const { serviceId } = context.target as Extract<Target, { kind: 'service' }>;
    try {
      const service = this.outbound.service(serviceId);
      const resend = zuulResendOf(context.method, service.ribbon.current, context.route?.retryable ?? false);
      if (resend === 'always' && context.body) await context.bufferBody();

      const result = await callService(service, upstreamRequest(context), {
        command: this.commands.of(serviceId),
        resend,
        cancellation: context.cancellation,
        parent: context.served.span,
        isFailure: this.isFailure,
        accepts: context.accepts,
        fallback: this.fallbacks.for(serviceId, context),
      });
      if (!('instance' in result)) return void (context.response = result);
      const { instance } = result;
      context.response = relayed(result, `${instance.secure ? 'https' : 'http'}://${addressOf(instance)}`, context);
      this.fallbacks.remember(serviceId, context, context.response, result.body);
    } catch (error) {
      throw explain(error, serviceId);
    }
  }
}
