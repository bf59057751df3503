import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { isLoopback, type Live, sameSecret } from '#libs/core';
import { AppIdentity } from '../app-identity.js';
import { controlSettings } from '../service-settings.js';
import { HttpError } from './replies.js';

interface GuardedRequest {
  readonly headers: IncomingHttpHeaders;
  readonly socket?: { readonly localAddress?: string };
}

interface ControlRules {
  readonly token?: string;
  readonly trustedNetwork: boolean;
  readonly hosts: readonly string[];
}

function isCrossSite({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && URL.parse(origin)?.host !== host;
}

/** A page on another site can point its own name at 127.0.0.1, but it cannot send an address or our name as Host. */
function isOwnHost(host: string | undefined, rules: ControlRules): boolean {
  const name = URL.parse(`http://${host ?? 'localhost'}`)?.hostname.replace(/^\[|\]$/g, '') ?? '';
  return name === 'localhost' || isIP(name) !== 0 || rules.hosts.some((own) => own.toLowerCase() === name);
}

/** Why this request may not change the platform; undefined if it may. */
export function refusalOf(headers: IncomingHttpHeaders, address: string, rules: ControlRules): string | undefined {
  if (isCrossSite(headers)) return 'A page on another site may not change the platform';
  if (rules.token) {
    const given = headers['x-tarmac-token'] ?? /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
    if (sameSecret(String(given), rules.token)) return undefined;
    return 'Send the value of tarmac.control.token as X-Tarmac-Token, or as a Bearer token';
  }
  if (!isLoopback(address) && !rules.trustedNetwork) {
    return `This app is open to a network (it listens on ${address}), so changing it needs tarmac.control.token to be set`;
  }
  if (isOwnHost(headers.host, rules)) return undefined;
  return `Host ${headers.host} is not one of this app's names. Use localhost, or add the name to tarmac.control.hosts`;
}

/** Guards the routes that change the platform. */
@Injectable()
export class ControlGuard implements CanActivate {
  private readonly rules: Live<ControlRules>;

  constructor(
    private readonly app: AppIdentity,
    settings: Settings,
  ) {
    this.rules = settings.watch(controlSettings);
  }

  get token(): string | undefined {
    return this.rules.current.token;
  }

  canActivate(context: ExecutionContext): true {
    this.check(context.switchToHttp().getRequest());
    return true;
  }

  /** Throws a 403 unless the request may change the platform. */
  check({ headers, socket }: GuardedRequest): void {
    // An app that calls `listen` itself may be open to a network whatever its settings say.
    const address = isLoopback(this.app.address) ? (socket?.localAddress ?? this.app.address) : this.app.address;
    const refusal = refusalOf(headers, address, this.rules.current);
    if (refusal !== undefined) throw new HttpError(403, refusal);
  }
}
