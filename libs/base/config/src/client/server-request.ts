import { z } from 'zod';
import { httpRequest, maskUrl, messageOf, tryParseJson } from '#libs/core';
import { type Property, type PropertySource, SettingsError, sourceOf } from '../property-source.js';
import type { ClientSettings } from './client-settings.js';

const WITH_ORIGINS = 'application/vnd.spring-cloud.config-server.v2+json';
const MAX_REPLY_BYTES = 32 * 1024 * 1024;

const scalar = z.union([z.string(), z.number(), z.boolean()]).nullable();
const environment = z.object({
  version: z.string().nullish(),
  state: z.string().nullish(),
  propertySources: z.array(
    z.object({
      name: z.string(),
      source: z.record(z.string(), z.union([scalar, z.object({ value: scalar, origin: z.string().nullish() })])),
    }),
  ),
});
const errorReply = z.object({ message: z.string().optional(), code: z.string().optional() });

/** Why a server gave no settings. Only `absent` and `failing` may pass by themselves. */
export class ServerFailure extends SettingsError {
  constructor(
    readonly kind: 'absent' | 'failing' | 'not-found' | 'refused' | 'broken-file',
    message: string,
  ) {
    super(kind === 'broken-file' ? 'BROKEN_CONFIG_FILE' : 'CONFIG_UNAVAILABLE', message);
  }
}

/** Quotes the numbers that JSON.parse would change, such as the version `1.0` or an id of 19 digits. */
const keepDigits = (json: string): string => json.replace(/(?<=\{"value":)-?(?:\d+\.0|\d{16,})(?=[,}])/g, '"$&"');

function sourcesOf({ propertySources, version, state }: z.infer<typeof environment>): PropertySource[] {
  const sources = propertySources.map(({ name, source }) => {
    const properties = Object.entries(source).map(([key, sent]): [string, Property] => {
      const { value, origin } = sent !== null && typeof sent === 'object' ? sent : { value: sent, origin: undefined };
      const place = /\d{1,9}:\d{1,9}$/.exec(origin ?? '')?.[0];
      return [key, { value: value ?? '', ...(place && { origin: place }) }];
    });
    return { name: `configserver:${name}`, properties: new Map(properties) };
  });
  const client = sourceOf('configClient', {
    'config.client': { version: version ?? undefined, state: state || undefined },
  });
  return client.properties.size > 0 ? [client, ...sources] : sources;
}

function failureOf(server: string, status: number, body: string): ServerFailure {
  const { message, code } = errorReply.safeParse(tryParseJson(body)).data ?? {};
  if ((code === 'BROKEN_CONFIG_FILE' || code === 'INVALID_SETTING') && message)
    return new ServerFailure('broken-file', message);
  const hint = status === 401 ? 'check spring.cloud.config.username and spring.cloud.config.password' : message;
  const kind = status === 404 ? 'not-found' : status >= 500 || status === 429 ? 'failing' : 'refused';
  return new ServerFailure(kind, `The config server at ${server} answered ${status}${hint ? `: ${hint}` : ''}`);
}

/** Asks one server for `/{name}/{profiles}[/{label}]`. */
export async function requestSources(
  uri: string,
  steps: readonly string[],
  client: ClientSettings,
  query: string = '',
): Promise<PropertySource[]> {
  const { token, requestConnectTimeout, requestReadTimeout } = client;
  const path = steps.map((step) => encodeURIComponent(step.replaceAll('/', '(_)')).replaceAll('%2C', ','));
  const headers = { accept: WITH_ORIGINS, ...(token && { 'x-config-token': token }), ...client.headers };
  const timeoutMs = requestReadTimeout > 0 ? requestConnectTimeout + requestReadTimeout : Infinity;
  const server = maskUrl(uri);

  const reply = await httpRequest(`${uri}/${path.join('/')}${query}`, {
    headers,
    timeoutMs,
    maxBytes: MAX_REPLY_BYTES,
  }).catch((error) => {
    throw new ServerFailure('absent', `The config server at ${server} does not answer (${messageOf(error)})`);
  });
  const body = reply.body.toString();
  if (reply.status !== 200) throw failureOf(server, reply.status, body);
  const { data } = environment.safeParse(tryParseJson(keepDigits(body), Infinity));
  if (!data) throw new ServerFailure('refused', `${server} answers, but not as a config server does`);
  return sourcesOf(data);
}
