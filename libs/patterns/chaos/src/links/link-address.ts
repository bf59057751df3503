import { isLoopback } from '#libs/core';

export interface LinkAddress {
  readonly host: string;
  readonly port: number;
}

/** Where a link leads, or why its connections are out of reach. */
export type LinkEnd = LinkAddress | { readonly problem: string };

/** Node reads and writes a TLS socket's TCP connection natively, where nothing can stand in between. */
export const USES_TLS: LinkEnd = { problem: 'it uses TLS' };

const DEFAULT_PORTS = new Map([
  ['http', 80],
  ['postgres', 5432],
  ['postgresql', 5432],
  ['mongodb', 27017],
  ['redis', 6379],
  ['amqp', 5672],
]);

const URL_PARTS = /^(?:jdbc:)?([a-z+]+):\/\/(?:[^/?#]*@)?([^/?#]*)[^?#]*(?:\?([^#]*))?/i;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([\w.-]+))(?::(\d+))?$/;

function usesTls(scheme: string, query: URLSearchParams): boolean {
  const isOn = (key: string): boolean => !['false', '0', 'disable'].includes(query.get(key) ?? 'false');
  return ['https', 'rediss', 'amqps'].includes(scheme) || ['ssl', 'tls', 'sslmode'].some(isOn);
}

/** Reads the URL that a driver is given. `URL` cannot, since a database's may name several hosts. */
export function linkEndOf(url: string): LinkEnd {
  const [, written = '', hosts = '', search = ''] = URL_PARTS.exec(url) ?? [];
  const scheme = written.toLowerCase();
  const query = new URLSearchParams(search.toLowerCase());
  if (scheme === 'mongodb+srv' || query.has('replicaset') || hosts.includes(','))
    return { problem: 'it leads to a cluster, whose members the driver picks by itself' };
  if (usesTls(scheme, query)) return USES_TLS;
  const [, bracketed, plain, digits] = HOST_AND_PORT.exec(hosts) ?? [];
  const host = bracketed ?? plain;
  const port = digits === undefined ? DEFAULT_PORTS.get(scheme) : Number(digits);
  if (host === undefined || port === undefined || query.has('host')) return { problem: 'its URL names no TCP address' };
  return { host, port };
}

/** Whether a connection to one of `hosts`, which are a name and its address, has reached `address`. */
export function leadsTo(address: LinkAddress, hosts: readonly string[], port: number): boolean {
  const wanted = address.host.toLowerCase();
  return address.port === port && hosts.some((host) => host === wanted || (wanted === 'localhost' && isLoopback(host)));
}
