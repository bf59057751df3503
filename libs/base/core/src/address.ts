import { networkInterfaces } from 'node:os';

type Interfaces = ReturnType<typeof networkInterfaces>;

/** `host:port` as it stands in a URL, where an IPv6 address needs brackets. */
export function addressOf({ host, port }: { readonly host: string; readonly port: number | string }): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Takes a name or an address, in brackets or not. */
export const isLoopback = (host: string): boolean => /^(localhost|::1|\[::1\]|(::ffff:)?127(\.\d+){3})$/i.test(host);

/** A server bound to one address is reached there and nowhere else. One bound to all is given the machine's own. */
export function reachableAddress(bound: string, interfaces: () => Interfaces = networkInterfaces): string {
  if (!['0.0.0.0', '::', ''].includes(bound)) return bound;
  const outward = Object.values(interfaces())
    .flatMap((addresses) => addresses ?? [])
    .find(({ family, internal, address }) => family === 'IPv4' && !internal && !address.startsWith('169.254.'));
  return outward?.address ?? '127.0.0.1';
}
