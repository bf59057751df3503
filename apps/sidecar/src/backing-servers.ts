import { rabbitSettings } from '#libs/bus';
import { datasourceSettings, readDatasource, SettingsError, type SettingsView } from '#libs/config';
import { addressOf, maskUrl } from '#libs/core';
import { redisSettings } from '#libs/pool';

export type ServerName = 'postgres' | 'mongo' | 'redis' | 'rabbitmq';

interface Address {
  readonly host: string;
  readonly port: number;
}

/** A database or broker that the settings name, as a URL that its drivers take in any language. */
export type BackingServer = { readonly name: ServerName; readonly url: string } & (
  { readonly address: Address } | { readonly whyNoLink: string }
);

const TLS = 'its certificate would not match a local address';
const CLUSTER = 'its driver finds the members of the cluster by itself';

function serverAt(name: ServerName, url: URL, defaultPort: number, whyNoLink: string | false): BackingServer {
  if (whyNoLink) return { name, url: url.href, whyNoLink };
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return { name, url: url.href, address: { host, port: Number(url.port || defaultPort) } };
}

function urlOf(scheme: string, address: Address, path: string, username: string = '', password: string = ''): URL {
  const login = { username: encodeURIComponent(username), password: encodeURIComponent(password) };
  return Object.assign(new URL(`${scheme}://${addressOf(address)}/${path}`), login);
}

function postgres(view: SettingsView): BackingServer | undefined {
  const { url: written, username, password } = view.bind(datasourceSettings);
  if (!written) return undefined;
  const urls = readDatasource({ url: written, username, password }).urls.map((text) => new URL(text));
  const url = urls[0] as URL;
  url.searchParams.delete('uselibpqcompat');
  // Two modes to try are `prefer` or `allow`, which are left to the program's driver: some know neither.
  if (new Set(urls.map(({ searchParams }) => searchParams.get('sslmode'))).size > 1) url.searchParams.delete('sslmode');
  return serverAt('postgres', url, 5432, url.searchParams.get('sslmode') === 'verify-full' && TLS);
}

function mongo(view: SettingsView): BackingServer | undefined {
  const written = view.get('spring.data.mongodb.uri')?.trim();
  if (!written) return undefined;
  if (/^mongodb\+srv:|^mongodb:\/\/(?:[^/]*@)?[^/@]*,|[?&]replicaSet=/i.test(written)) {
    return { name: 'mongo', url: written, whyNoLink: CLUSTER };
  }
  const url = URL.parse(written);
  if (url?.protocol !== 'mongodb:' || url.hostname === '') {
    const demand = 'must look like mongodb://host:27017/database';
    throw new SettingsError('INVALID_SETTING', `spring.data.mongodb.uri is "${maskUrl(written)}", but ${demand}`);
  }
  return serverAt('mongo', url, 27_017, /[?&](?:tls|ssl)=true/i.test(written) && TLS);
}

function redis(view: SettingsView): BackingServer | undefined {
  const { hosts, access } = redisSettings(view, 'default', {});
  if (!hosts[0]) return undefined;
  const { secure, database = 0, username, password } = access;
  const url = urlOf(secure ? 'rediss' : 'redis', hosts[0], String(database), username, password);
  return serverAt('redis', url, 6379, secure === true && TLS);
}

function rabbitmq(view: SettingsView): BackingServer | undefined {
  const { host, ssl, port = ssl.enabled ? 5671 : 5672, username, password, virtualHost } = view.bind(rabbitSettings);
  if (host === '') return undefined;
  const url = urlOf(
    ssl.enabled ? 'amqps' : 'amqp',
    { host, port },
    encodeURIComponent(virtualHost),
    username,
    password,
  );
  return serverAt('rabbitmq', url, port, ssl.enabled && TLS);
}

export function backingServers(view: SettingsView): BackingServer[] {
  return [postgres, mongo, redis, rabbitmq].flatMap((read) => read(view) ?? []);
}

/** The server's URL with another address in it. */
export function urlThrough({ url }: BackingServer, address: Address): string {
  return Object.assign(new URL(url), { host: addressOf(address) }).href;
}
