import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import { basicAuth, type HttpHeaders } from '#libs/core';
import type { Route, Target } from '../../routing/route.js';
import type { Context, GatewayFilter } from '../context.js';
import { headerMap, headerName, headerValue } from '../header-settings.js';
import { placed } from '../order.js';

const entry = z
  .object({
    username: z
      .string()
      .regex(/^[^:]+$/, 'must be a name without a colon')
      .optional()
      .describe('Sent as Basic auth'),
    password: z.string().optional().describe('Its password'),
    token: headerValue.min(1).optional().describe('Or a token, sent after `Bearer`'),
    headers: headerMap.describe("More headers. They replace the client's of the same name"),
    userHeader: headerName.optional().describe('A header that names the signed-in user, and that no client can set'),
  })
  .refine(({ username, password }) => (username === undefined) === (password === undefined), {
    error: 'needs both username and password, or neither',
  })
  .refine(({ username, token }) => !(username && token), 'takes a username or a token, not both');

const credentialsSettings = defineSettings(
  'zuul',
  z.object({
    serviceCredentials: z
      .record(z.string(), entry)
      .describe('What is added on the way, by route id or service id, and under `*` for every service'),
  }),
);

type Entry = z.infer<typeof entry>;

function headersOf({ username, password, token, headers }: Entry): HttpHeaders {
  const basic = username && basicAuth(username, password ?? '');
  const authorization = token ? `Bearer ${token}` : basic;
  return { ...headers, ...(authorization && { authorization }) };
}

export class ServiceCredentials {
  private readonly byName: ReadonlyMap<string, Pick<Entry, 'userHeader'> & { headers: HttpHeaders }>;

  constructor(view: SettingsView) {
    const entries = Object.entries(view.bind(credentialsSettings).serviceCredentials);
    this.byName = new Map(entries.map(([name, each]) => [name.toLowerCase(), { ...each, headers: headersOf(each) }]));
  }

  get isEmpty(): boolean {
    return this.byName.size === 0;
  }

  /** Later entries win: `*`, the service, the route. A route's go only to its own target, and `*` never to a URL. */
  for(route: Route | undefined, target: Target): { headers: HttpHeaders; userHeader?: string } {
    const names = target.kind === 'service' ? ['*', target.serviceId] : [];
    if (route?.target === target) names.push(route.id);
    const entries = names.flatMap((name) => this.byName.get(name.toLowerCase()) ?? []);
    return {
      headers: Object.fromEntries(entries.flatMap(({ headers }) => Object.entries(headers))),
      userHeader: entries.findLast(({ userHeader }) => userHeader)?.userHeader,
    };
  }
}

/** Any name fits in a header once its UTF-8 bytes outside printable ASCII, and `%`, are escaped. */
const asHeaderValue = (name: string): string =>
  name.replace(/[^!-$&-~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));

export function serviceCredentialsFilters(view: SettingsView): GatewayFilter[] {
  const credentials = new ServiceCredentials(view);
  function run(context: Context): void {
    const { route, target, user } = context;
    if (!target) return;
    const { headers, userHeader } = credentials.for(route, target);
    Object.assign(context.credentials, headers);
    if (!userHeader) return;
    context.dropRequestHeader(userHeader);
    if (user) context.credentials[userHeader] = asHeaderValue(user.name);
  }
  return credentials.isEmpty ? [] : [{ ...placed('pre', 'ServiceCredentialsFilter'), run }];
}
