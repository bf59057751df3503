import { z } from 'zod';
import { checkLogins, defineSettings, duration, httpUrl, parsedText, type SettingsView } from '#libs/config';
import type { RedisAccess } from '#libs/transport';
import type { Host } from '../host.js';
import { hostEntry, redisHost, withTokens } from './redis-hosts.js';

const redisUrl = parsedText((text) => {
  const url = new URL(text);
  if (!/^rediss?:$/.test(url.protocol) || !url.hostname || !/^\/?\d*$/.test(url.pathname)) throw new TypeError();
  const [user, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 6379),
    // As in Spring, a lone word before the @ is the password.
    username: password && user,
    password: password ?? user,
    database: url.pathname.length > 1 ? Number(url.pathname.slice(1)) : undefined,
    secure: url.protocol === 'rediss:',
  };
}, 'must be redis[s]://[[user]:password@]host[:port][/database]');

const springSection = defineSettings(
  'spring.data.redis',
  z.object({
    url: z
      .string()
      .superRefine(checkLogins)
      .pipe(redisUrl)
      .optional()
      .describe('The server, in place of host, port, username and password'),
    host: z.string().optional().describe('The one server, when there are no dyno hosts'),
    port: z.int().min(1).max(65_535).optional().describe('Its port; 6379 unless set'),
    username: z.string().optional().describe('For every server'),
    password: z.string().optional().describe('For every server'),
    database: z.int().min(0).default(0).describe('For every server'),
    ssl: z
      .union([z.boolean(), z.object({ enabled: z.boolean().default(false) })])
      .optional()
      .describe('Whether to use TLS'),
    timeout: duration().optional().describe('The limit for one command'),
    connectTimeout: duration().optional().describe('The limit for connecting'),
  }),
  { alsoUnder: ['spring.redis'] },
);

const retryPolicy = z
  .string()
  .regex(/^(?:RunOnce|RetryNTimes:\d{1,2}(?::(?:true|false))?)$/, 'must be RunOnce or RetryNTimes:<n>[:<crossRack>]');

const dynoSection = defineSettings(
  'dyno.default',
  z.object({
    hosts: z.array(hostEntry).default([]).describe('The servers, each as host:port[:rack[:token]]'),
    topologyUrl: httpUrl.optional().describe("A URL that lists the servers as Dynomite's cluster_describe does"),
    localRack: z.string().optional().describe('The rack that is asked first; that of the first host unless set'),
    hashtag: z.string().length(2).optional().describe('Two characters, such as {}, around the part of a key to hash'),
    lbStrategy: z.enum(['TokenAware', 'RoundRobin']).default('TokenAware').describe('RoundRobin is for Dynomite only'),
    retryPolicy: retryPolicy.default('RunOnce').describe('Whether an idempotent command that broke off is sent again'),
  }),
  { alsoUnder: ['dyno.*'] },
);

const connectionSection = defineSettings(
  'dyno.default.connection',
  z.object({
    maxConnsPerHost: z.int().min(1).max(1000).default(3).describe('Connections to each server, all opened up front'),
    maxTimeoutWhenExhausted: z.int().min(0).default(800).describe('Milliseconds to wait for a free connection'),
    connectTimeout: z.int().min(1).optional().describe('Milliseconds to connect; 3000 unless set here or by Spring'),
    socketTimeout: z.int().min(1).optional().describe('Milliseconds for a command; 12000 unless set here or by Spring'),
    maxFailoverCount: z.int().min(0).default(3).describe('The most remote racks that one command tries'),
    localZoneAffinity: z.boolean().default(true).describe('False to ask the remote racks first'),
  }),
  { alsoUnder: ['dyno.*.connection'] },
);

/** One server, for a caller that has keys of its own for it. */
export type RedisServer = Pick<Host, 'host' | 'port'> & Partial<RedisAccess>;

export interface RedisSettings
  extends Omit<z.infer<typeof dynoSection.schema>, 'retryPolicy'>, z.infer<typeof connectionSection.schema> {
  readonly access: RedisAccess;
  readonly retries: number;
  readonly retriesCrossRack: boolean;
}

/** The servers come from the first of: the dyno keys, `server`, Spring's keys, `otherwise`. */
export function redisSettings(
  view: SettingsView,
  name: string,
  { server, otherwise }: { readonly server?: RedisServer; readonly otherwise?: RedisServer },
): RedisSettings {
  const prefixes = [`dyno.${name}`, 'dyno.default'];
  const { retryPolicy, ...dyno } = view.bind(dynoSection, prefixes);
  const connection = view.bind(
    connectionSection,
    prefixes.map((prefix) => `${prefix}.connection`),
  );
  const spring = view.bind(springSection, ['spring.data.redis', 'spring.redis']);

  const hasSpringHost = Boolean(spring.host) || spring.port !== undefined;
  const ofSpring = hasSpringHost ? { host: spring.host || '127.0.0.1', port: spring.port ?? 6379 } : undefined;
  const single: RedisServer | undefined = server ?? spring.url ?? ofSpring ?? otherwise;
  const hosts =
    dyno.hosts.length > 0 || dyno.topologyUrl || !single
      ? dyno.hosts
      : [redisHost({ host: single.host, port: single.port })];
  const [, retries = '0', crossRack] = retryPolicy.split(':');
  return {
    ...dyno,
    ...connection,
    hosts: withTokens(hosts, `dyno.${name}.hosts`),
    retries: Number(retries),
    retriesCrossRack: crossRack === 'true',
    access: {
      username: single?.username ?? (spring.username || undefined),
      password: single?.password ?? (spring.password || undefined),
      database: single?.database ?? spring.database,
      secure: single?.secure || (typeof spring.ssl === 'object' ? spring.ssl.enabled : spring.ssl === true),
      connectTimeoutMs: connection.connectTimeout ?? single?.connectTimeoutMs ?? (spring.connectTimeout || 3000),
      commandTimeoutMs: connection.socketTimeout ?? single?.commandTimeoutMs ?? (spring.timeout || 12_000),
    },
  };
}
