import { type DirectHosts, Outbound } from '#libs/client';
import { Cancellation, CodedError } from '#libs/core';
import type { HttpRequest, HttpResponse } from '#libs/pool';
import type { Platform } from '#libs/service';
import type { Target } from '../routing/route.js';
import { proxySettings, tlsOptions } from './proxy-settings.js';

export type RemoteTarget = Exclude<Target, { kind: 'forward' }>;

/** Each call has a deadline of its own, so these only need to be out of its way. */
const PATIENT_MS = 600_000;
const DIRECT = { connectTimeoutMs: 2000, readTimeoutMs: PATIENT_MS, waitMs: 0, maxPerHost: 1000, maxTotal: 2000 };

/**
 * Calls that the gateway makes on its own account: mirrored copies, and API documents. They have their own connections
 * and their own view of each instance's health, and pass no breaker, so real traffic never feels them.
 */
export class SideCalls {
  private ways: { outbound: Outbound; hosts: DirectHosts } | undefined;

  constructor(private readonly platform: Platform) {}

  /** `limitMs` covers `read` too. The request's path follows the target's base path. */
  async send<T>(
    target: RemoteTarget,
    request: HttpRequest,
    limitMs: number,
    read: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    const cancellation = new Cancellation();
    const giveUp = (): void => cancellation.cancel(new CodedError('TIMEOUT', `no answer within ${limitMs} ms`));
    const cleanUps = [this.platform.clock.after(limitMs, giveUp), this.platform.stopping.onCancel(giveUp)];
    try {
      const response = await this.call(target, request, cancellation);
      cancellation.onCancel(() => response.body.discard());
      return await read(response);
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
  }

  private call(target: RemoteTarget, request: HttpRequest, cancellation: Cancellation): Promise<HttpResponse> {
    const { outbound, hosts } = (this.ways ??= this.open());
    const path = ((target.kind === 'url' ? target.basePath : '') + request.path).replace(/^(?!\/)/, '/');
    if (target.kind === 'url') return hosts.send(target.origin, { ...request, path }, { cancellation });
    const service = outbound.service(target.serviceId);
    const retry = { ...service.ribbon.current, readTimeout: PATIENT_MS };
    return service.call({ ...request, path }, { resend: 'unsent', retry, cancellation });
  }

  private open(): { outbound: Outbound; hosts: DirectHosts } {
    const { settings, discovery, breakers, clock } = this.platform;
    const outbound = new Outbound({ settings, discovery, breakers, clock });
    outbound.useTls(settings.derive((view) => tlsOptions(view.bind(proxySettings))));
    const hosts = outbound.direct(
      settings.derive((view) => ({ ...DIRECT, tls: tlsOptions(view.bind(proxySettings)) })),
    );
    this.platform.onShutdown(() => outbound.close());
    return { outbound, hosts };
  }
}
