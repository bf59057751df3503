import { Injectable, type OnModuleInit } from '@nestjs/common';
import { callService, Outbound, ribbonSettings, zuulResendOf } from '#libs/client';
import { Settings } from '#libs/config';
import { explain, ServiceCommands } from '#libs/proxy';
import { Fallbacks } from '../../fallbacks/fallbacks.js';
import { proxySettings, tlsOptions } from '../../proxy/proxy-settings.js';
import { upstreamRequest } from '../../proxy/upstream.js';
import { LiveRoutes } from '../../routing/live-routes.js';
import type { Target } from '../../routing/route.js';
import type { Context, GatewayFilter } from '../context.js';
import { ORDER } from '../order.js';

/** Calls a service by its id, through its breaker and balancer. */
@Injectable()
export class RibbonRoutingFilter implements GatewayFilter, OnModuleInit {
  readonly name = 'RibbonRoutingFilter';
  readonly type = 'route';
  readonly order = ORDER.route.RibbonRoutingFilter;

  constructor(
    private readonly outbound: Outbound,
    private readonly commands: ServiceCommands,
    private readonly fallbacks: Fallbacks,
    private readonly routes: LiveRoutes,
    private readonly settings: Settings,
  ) {}

  /** Reads the settings of each configured service now, so that a wrong one stops the start and not a request. */
  onModuleInit(): void {
    this.outbound.useTls(this.settings.derive(tlsOptions));
    this.commands.whyNotRetried = (serviceId) =>
      this.routes.table.routes.some(
        ({ target, retryable, cloud }) =>
          retryable && !cloud && target.kind === 'service' && target.serviceId === serviceId,
      )
        ? undefined
        : 'It has no effect, as no route to this service is retryable. Set zuul.retryable.';
    const { enabled: isEager } = this.settings.bind(proxySettings).ribbon.eagerLoad;
    for (const { target, cloud } of this.routes.table.routes) {
      if (target.kind !== 'service') continue;
      ribbonSettings(this.settings, target.serviceId);
      if (!isEager) continue;
      if (!cloud) this.commands.of(target.serviceId);
      this.outbound.service(target.serviceId).refresh();
    }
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
        isFailure: this.commands.isFailure,
        failureStatuses: this.commands.failureStatuses,
        accepts: context.accepts,
        fallback: this.fallbacks.for(serviceId, context),
      });
      const reply = 'instance' in result ? this.fallbacks.relay(serviceId, result, context) : result;
      context.response = reply instanceof Promise ? await reply : reply;
    } catch (error) {
      throw explain(error, serviceId);
    }
  }
}
