import type { IncomingHttpHeaders } from 'node:http';
import type { HttpHeaders } from '#libs/core';

const after = (incoming: string | string[] | undefined, value: string): string =>
  incoming === undefined || incoming === '' ? value : `${String(incoming)},${value}`;

/** The client's host and port, without the default port. */
export function clientHost({ host = 'localhost' }: IncomingHttpHeaders): string {
  return host.endsWith(':80') ? host.slice(0, -3) : host;
}

export function portOf(host: string): string {
  const colon = host.lastIndexOf(':');
  return colon > host.lastIndexOf(']') ? host.slice(colon + 1) : '80';
}

/** A proxy in front that names its scheme but not its port is taken to use the scheme's default. */
function earlierPorts({
  'x-forwarded-port': ports,
  'x-forwarded-proto': schemes,
}: IncomingHttpHeaders): string | undefined {
  if (ports !== undefined || schemes === undefined) return ports?.toString();
  return String(schemes)
    .split(',')
    .map((scheme) => (scheme.trim() === 'https' ? 443 : 80))
    .join(',');
}

function addresses(incoming: string | string[] | undefined, peer: string): string {
  if (incoming === undefined || incoming === '') return peer;
  const earlier = String(incoming);
  return earlier.split(',').some((address) => address.trim() === peer) ? earlier : `${earlier}, ${peer}`;
}

/** What stands in front of the stripped path, seen from the client. */
export function publicPrefix(incoming: IncomingHttpHeaders, contextPath: string, routePrefix: string): string {
  const outer = incoming['x-forwarded-prefix'];
  return (outer === undefined ? contextPath : String(outer).replace(/\/$/, '')) + routePrefix;
}

/** Writes the `X-Forwarded-*` headers, each after what earlier proxies wrote. */
export function addForwardedHeaders(
  added: HttpHeaders,
  incoming: IncomingHttpHeaders,
  peer: string,
  prefix: string,
): void {
  const host = clientHost(incoming);
  added['x-forwarded-host'] ??= after(incoming['x-forwarded-host'], host);
  added['x-forwarded-proto'] ??= after(incoming['x-forwarded-proto'], 'http');
  added['x-forwarded-port'] ??= after(earlierPorts(incoming), portOf(host));
  added['x-forwarded-for'] ??= addresses(incoming['x-forwarded-for'], peer);
  if (prefix !== '') added['x-forwarded-prefix'] ??= prefix;
}
