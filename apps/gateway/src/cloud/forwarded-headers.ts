import { clientHost, portOf } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import type { UserRegex } from '../routing/user-regex.js';
import type { CloudSettings } from './cloud-settings.js';
import { outgoing } from './filters/request-headers.js';

const quoted = (text: string): string => (/^[\w.-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`);

const itemsOf = (lines: readonly string[]): string[] =>
  lines.flatMap((line) => line.split(',')).map((item) => item.trim());

/** The client, as a proxy in front has named it. */
function namedClient({ headers: { forwarded, 'x-forwarded-for': addresses } }: Context): string | undefined {
  const named = (forwarded && /(?:^|;) *for="?\[?([^;,"\]]*)/i.exec(forwarded)?.[1]) || addresses;
  return named && itemsOf([String(named)])[0]?.replace(/^([\d.]+):\d+$/, '$1');
}

/**
 * Since 4.3, Spring Cloud Gateway adds `Forwarded` and `X-Forwarded-*` only if `trusted-proxies` takes in the caller,
 * and the client that the caller names. Otherwise those that came in pass as they are.
 */
export class ForwardedHeaders {
  /** Most requests come from the one proxy in front, whose address need not be matched each time. */
  private lastTrusted: string | undefined;

  constructor(
    private readonly trusted: UserRegex,
    private readonly settings: Pick<CloudSettings, 'forwarded' | 'xForwarded'>,
  ) {}

  addTo(context: Context): void {
    const { peerAddress } = context;
    if (peerAddress !== this.lastTrusted && !this.trusted.matchesWhole(peerAddress)) return;
    this.lastTrusted = peerAddress;
    const client = namedClient(context);
    if (client && !this.trusted.matchesWhole(client)) return;
    if (this.settings.forwarded.enabled) this.addForwarded(context, peerAddress);
    if (this.settings.xForwarded.enabled) this.addXForwarded(context, peerAddress);
  }

  private addForwarded(context: Context, address: string): void {
    const peer = `${address.includes(':') ? `[${address}]` : address}:${context.served.request.socket.remotePort}`;
    const own = `proto=http;host=${quoted(context.headers.host ?? '')};for="${peer}"`;
    const earlier = outgoing(context, 'forwarded');
    const isTrusted = (entry: string): boolean =>
      this.trusted.matchesWhole(/(?:^|;) *for=([^;]*)/i.exec(entry)?.[1] ?? '');
    context.requestHeaders['forwarded'] = earlier.length === 0 ? own : [...itemsOf(earlier).filter(isTrusted), own];
  }

  private addXForwarded(context: Context, address: string): void {
    const { xForwarded: rules } = this.settings;
    const { requestHeaders: added, headers, served, match } = context;
    const after = (name: string, appends: boolean, value: string): string => {
      const earlier = appends ? outgoing(context, name) : [];
      if (earlier.length === 0) return value;
      const kept =
        name === 'x-forwarded-for' ? itemsOf(earlier).filter((each) => this.trusted.matchesWhole(each)) : earlier;
      return [...kept, value].join(',');
    };
    const host = clientHost(headers);
    const prefix = served.contextPath + (match?.prefix ?? '');
    if (rules.forEnabled) added['x-forwarded-for'] = after('x-forwarded-for', rules.forAppend, address);
    if (rules.protoEnabled) added['x-forwarded-proto'] = after('x-forwarded-proto', rules.protoAppend, 'http');
    if (rules.portEnabled) added['x-forwarded-port'] = after('x-forwarded-port', rules.portAppend, portOf(host));
    if (rules.hostEnabled) added['x-forwarded-host'] = after('x-forwarded-host', rules.hostAppend, host);
    if (rules.prefixEnabled && prefix)
      added['x-forwarded-prefix'] = after('x-forwarded-prefix', rules.prefixAppend, prefix);
  }
}
