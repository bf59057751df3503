import { rabbitSettings } from '#libs/bus';
import type { LinkAddress } from '#libs/chaos';
import { datasourceSettings, readDatasource, SettingsError, type SettingsView } from '#libs/config';
import { addressOf, maskUrl } from '#libs/core';
import { redisSettings } from '#libs/pool';

export const SERVER_NAMES = ['postgres', 'mongo', 'redis', 'rabbitmq'] as const;

export type ServerName = (typeof SERVER_NAMES)[number];
export type ServerUrls = Partial<Record<ServerName, string>>;

function urlOf(
  scheme: string,
  address: LinkAddress,
  path: string,
  username: string = '',
  password: string = '',
): string {
  const login = { username: encodeURIComponent(username), password: encodeURIComponent(password) };
  return Object.assign(new URL(`${scheme}://${addressOf(address)}/${path}`), login).href;
}

function postgres(view: SettingsView): string | undefined {
  const { url: written, username, password } = view.bind(datasourceSettings);
  if (!written) return undefined;
  const urls = readDatasource({ url: written, username, password }).urls.map((text) => new URL(text));
  const url = urls[0] as URL;
  url.searchParams.delete('uselibpqcompat');
  // Two modes to try are `prefer` or `allow`, which are left to the program's driver: some know neither.
  if (new Set(urls.map(({ searchParams }) => searchParams.get('sslmode'))).size > 1) url.searchParams.delete('sslmode');
  return url.href;
}

function mongo(view: SettingsView): string | undefined {
  const uri = view.get('spring.data.mongodb.uri')?.trim() || undefined;
  if (uri === undefined || /^mongodb(?:\+srv)?:\/\/[^/]/.test(uri)) return uri;
  const demand = 'must look like mongodb://host:27017/database';
  throw new SettingsError('INVALID_SETTING', `spring.data.mongodb.uri is "${maskUrl(uri)}", but ${demand}`);
}

function redis(view: SettingsView): string | undefined {
  const { hosts, access } = redisSettings(view, 'default', {});
  const { secure, database = 0, username, password } = access;
  return hosts[0] && urlOf(secure ? 'rediss' : 'redis', hosts[0], String(database), username, password);
}

function rabbitmq(view: SettingsView): string | undefined {
  const { host, ssl, port = ssl.enabled ? 5671 : 5672, username, password, virtualHost } = view.bind(rabbitSettings);
  if (host === '') return undefined;
  return urlOf(ssl.enabled ? 'amqps' : 'amqp', { host, port }, encodeURIComponent(virtualHost), username, password);
}

/** The databases and the broker that the settings name, as URLs that their drivers take in any language. */
export function backingServers(view: SettingsView): ServerUrls {
  return { postgres: postgres(view), mongo: mongo(view), redis: redis(view), rabbitmq: rabbitmq(view) };
}

/** The URL with another address in it. */
export const urlThrough = (url: string, address: LinkAddress): string =>
  Object.assign(new URL(url), { host: addressOf(address) }).href;
