import type { IncomingHttpHeaders } from 'node:http';

const HOST = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?$/i;
const DEFAULT_PORTS: Readonly<Record<string, string>> = { http: '80', https: '443' };

/** Each proxy on the way adds its own value, so the first is the one nearest to the caller. */
function valuesOf(header: string | string[] | undefined): string[] {
  return header === undefined
    ? []
    : String(header)
        .split(',')
        .map((value) => value.trim());
}

/** Keeps what is already percent-encoded, and encodes all else that could break out of a path or a `Link` header. */
function encodeSegment(segment: string): string {
  return segment.replace(/%(?![\da-f]{2})|[^\w%.~!$&'()*+=:@-]/gi, (character) =>
    Buffer.from(character, 'latin1').toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** The service's address as the caller sees it, through any proxies. A header that makes no sense is passed over. */
export function baseUrl(headers: IncomingHttpHeaders, ownHost: string): string {
  const forwardedScheme = valuesOf(headers['x-forwarded-proto'])[0]?.toLowerCase();
  const scheme = forwardedScheme === 'https' ? 'https' : 'http';

  const hosts = [valuesOf(headers['x-forwarded-host'])[0], headers.host, ownHost];
  const [, name = 'localhost', hostPort] = hosts.map((host) => HOST.exec(host ?? '')).find(Boolean) ?? [];
  const forwardedPort = valuesOf(headers['x-forwarded-port'])[0] ?? '';
  const port = /^[1-9]\d*$/.test(forwardedPort) && Number(forwardedPort) <= 65_535 ? forwardedPort : hostPort;
  const authority = port === undefined || port === DEFAULT_PORTS[scheme] ? name : `${name}:${port}`;

  // Every proxy stripped a prefix of its own, and the caller's path had them all.
  const segments = valuesOf(headers['x-forwarded-prefix']).flatMap((prefix) => prefix.split('/').filter(Boolean));
  return [`${scheme}://${authority}`, ...segments.map(encodeSegment)].join('/');
}
