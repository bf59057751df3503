import { Injectable } from '@nestjs/common';
import { callService, type DirectHosts, Outbound, type RetrySettings, type ServiceResponse } from '#libs/client';
import { Settings } from '#libs/config';
import { backoffMs, type Cancellation, Clock, codeOf } from '#libs/core';
import type { Context } from '../filters/context.js';
import { tlsOptions } from '../proxy/proxy-settings.js';
import type { RemoteTarget } from '../proxy/side-calls.js';
import { upstreamRequest } from '../proxy/upstream.js';
import type { CloudRules } from './cloud-route.js';
import type { RetryRule } from './filters/retry.js';
import { POOL } from './service-defaults.js';

const NO_STATUSES: number[] = [];

/** Steps 2 to 4 of the outgoing path, with a route's timeouts and its Retry filter in place of Ribbon's. */
@Injectable()
export class CloudCalls {
  /** By connect timeout, which belongs to a pool of connections. */
  private readonly hosts = new Map<number, DirectHosts>();

  constructor(
    private readonly outbound: Outbound,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  send(
    target: RemoteTarget,
    context: Context,
    rules: CloudRules,
    rule: RetryRule | undefined,
    cancellation?: Cancellation,
  ): Promise<ServiceResponse> {
    const retry = this.retryOf(rule, rules.responseTimeoutMs);
    const options = {
      resend: rule ? 'always' : 'never',
      retry,
      cancellation,
      parent: context.served.span,
      accepts: context.accepts,
    } as const;
    return target.kind === 'service'
      ? callService(this.outbound.service(target.serviceId), upstreamRequest(context), options)
      : this.hostsWith(rules.connectTimeoutMs).send(target.origin, upstreamRequest(context, target), options);
  }

  private retryOf(rule: RetryRule | undefined, readTimeout: number): RetrySettings {
    const retry = {
      readTimeout,
      maxAutoRetries: 0,
      maxAutoRetriesNextServer: rule?.retries ?? 0,
      retryableStatusCodes: rule?.statuses ?? NO_STATUSES,
      okToRetryOnAllOperations: false,
    };
    if (!rule) return retry;
    const { backoff, causes, timeoutMs = Infinity } = rule;
    const lastStartMs = this.clock.nowMs() + timeoutMs;
    return {
      ...retry,
      waitMs: backoff && ((number) => backoffMs(backoff, number)),
      allows: (error) => this.clock.nowMs() <= lastStartMs && (!error || causes.includes(codeOf(error))),
    };
  }

  private hostsWith(connectTimeoutMs: number): DirectHosts {
    let hosts = this.hosts.get(connectTimeoutMs);
    if (!hosts) {
      const options = this.settings.derive((view) => ({
        ...POOL,
        connectTimeoutMs,
        readTimeoutMs: 0,
        tls: tlsOptions(view),
      }));
      this.hosts.set(connectTimeoutMs, (hosts = this.outbound.direct(options)));
    }
    return hosts;
  }
}
