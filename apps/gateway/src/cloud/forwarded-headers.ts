import { clientHost, portOf } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import type { UserRegex } from '../routing/user-regex.js';
import type { CloudSettings } from './cloud-settings.js';
import { outgoing } from './filters/request-headers.js';

const quoted = (text: string): string => (/^[\w.-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`);

function addForwarded(context: Context, trusted: UserRegex): void {
  const { headers, peerAddress, served } = context;
  const earlier = outgoing(context, 'forwarded')
    .flatMap((line) => line.split(','))
    .map((entry) => entry.trim())
    .filter((entry) => trusted.matchesWhole(/(?:^|;) *for=([^;]*)/i.exec(entry)?.[1] ?? ''));
  const peer = `${peerAddress.includes(':') ? `[${peerAddress}]` : peerAddress}:${served.request.socket.remotePort}`;
  context.requestHeaders['forwarded'] = [...earlier, `proto=http;host=${quoted(headers.host ?? '')};for="${peer}"`];
}

function addXForwarded(context: Context, trusted: UserRegex, rules: CloudSettings['xForwarded']): void {
  const host = clientHost(context.headers);
  const prefix = context.served.contextPath + (context.match?.prefix ?? '');
  const values = { for: context.peerAddress, proto: 'http', prefix, port: portOf(host), host };
  for (const [part, value] of Object.entries(values) as [keyof typeof values, string][]) {
    if (value === '' || !rules[`${part}Enabled`]) continue;
    const name = `x-forwarded-${part}`;
    const earlier = rules[`${part}Append`] ? outgoing(context, name) : [];
    const isTrusted = (address: string): boolean => trusted.matchesWhole(address.trim());
    const kept = part === 'for' ? earlier.flatMap((line) => line.split(',')).filter(isTrusted) : earlier;
    context.requestHeaders[name] = [...kept, value].join(',');
  }
}

/** The client, as a proxy in front has named it. */
function namedClient({ headers }: Context): string | undefined {
  const named = /(?:^|;) *for="?\[?([^;,"\]]*)/i.exec(headers.forwarded ?? '')?.[1] ?? headers['x-forwarded-for'];
  return named
    ?.toString()
    .split(',', 1)[0]
    ?.trim()
    .replace(/^([\d.]+):\d+$/, '$1');
}

/**
 * Since 4.3, Spring Cloud Gateway adds these only if `trusted-proxies` takes in the caller, and the client that the
 * caller names. Otherwise those that came in pass as they are.
 */
export function addForwardedHeaders(context: Context, { trustedProxies, forwarded, xForwarded }: CloudSettings): void {
  if (!trustedProxies?.matchesWhole(context.peerAddress)) return;
  const client = namedClient(context);
  if (client && !trustedProxies.matchesWhole(client)) return;
  if (forwarded.enabled) addForwarded(context, trustedProxies);
  if (xForwarded.enabled) addXForwarded(context, trustedProxies, xForwarded);
}
