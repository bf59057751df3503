import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import { callService, type DirectHosts, Outbound } from '#libs/client';
import { Settings } from '#libs/config';
import { Cancellation, Clock, CodedError } from '#libs/core';
import { Discovery } from '#libs/discovery';
import { Lifecycle } from '#libs/nest';
import type { HttpRequest, HttpResponse } from '#libs/pool';
import { requestTarget, type Target } from '../routing/route.js';
import { tlsOptions } from './proxy-settings.js';

export type RemoteTarget = Exclude<Target, { kind: 'forward' }>;

/** Each call has a deadline of its own, so these only need to be out of its way. */
const PATIENT_MS = 600_000;
const DIRECT = { connectTimeoutMs: 2000, readTimeoutMs: PATIENT_MS, waitMs: 0, maxPerHost: 1000, maxTotal: 2000 };

/**
 * Calls that the gateway makes on its own account: mirrored copies, and API documents. They have their own connections
 * and their own view of each instance's health, and pass no breaker, so real traffic never feels them.
 */
@Injectable()
export class SideCalls implements OnApplicationShutdown {
  private readonly outbound: Outbound;
  private readonly hosts: DirectHosts;

  constructor(
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
    settings: Settings,
    discovery: Discovery,
    breakers: Breakers,
  ) {
    this.outbound = new Outbound({ settings, discovery, breakers, clock });
    this.outbound.useTls(settings.derive(tlsOptions));
    this.hosts = this.outbound.direct(settings.derive((view) => ({ ...DIRECT, tls: tlsOptions(view) })));
  }

  onApplicationShutdown(): Promise<void> {
    return this.outbound.close();
  }

  /** `limitMs` covers `read` too. The request's path follows the target's base path. */
  async send<T>(
    target: RemoteTarget,
    request: HttpRequest,
    limitMs: number,
    read: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    const cancellation = new Cancellation();
    const giveUp = (): void => cancellation.cancel(new CodedError('TIMEOUT', `no answer within ${limitMs} ms`));
    const cleanUps = [this.clock.after(limitMs, giveUp), this.lifecycle.stopping.onCancel(giveUp)];
    try {
      const response = await this.call(target, request, cancellation);
      cancellation.onCancel(() => response.body.discard());
      return await read(response);
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
  }

  private call(target: RemoteTarget, request: HttpRequest, cancellation: Cancellation): Promise<HttpResponse> {
    const [own = '', query = ''] = request.path.split(/\?(.*)/s);
    const path = requestTarget(target.kind === 'url' ? target : { basePath: '' }, own, query).replace(/^(?!\/)/, '/');
    if (target.kind === 'url') {
      const headers = { ...request.headers, ...(target.authorization && { authorization: target.authorization }) };
      return this.hosts.send(target.origin, { ...request, path, headers }, { cancellation });
    }
    const service = this.outbound.service(target.serviceId);
    const retry = { ...service.ribbon.current, readTimeout: PATIENT_MS };
    return callService(service, { ...request, path }, { resend: 'unsent', retry, cancellation });
  }
}
