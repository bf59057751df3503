import { z } from 'zod';
import { defineSettings, duration, type SettingsView } from '#libs/config';
import { AntPattern } from '#libs/core';
import type { Context, GatewayFilter } from '../context.js';
import { headerName } from '../header-settings.js';
import { placed } from '../order.js';

const corsSettings = defineSettings(
  'zuul.cors',
  z
    .object({
      allowedOrigins: z
        .array(z.string())
        .describe('Sites whose pages may call the routes, such as `https://*.example.org`'),
      allowedMethods: z.array(headerName.toUpperCase()).default(['*']).describe('The methods they may use'),
      allowedHeaders: z.array(headerName).default(['*']).describe('The headers they may send'),
      exposedHeaders: z.array(headerName).default(['x-trace-id']).describe('The headers they may read'),
      allowCredentials: z.boolean().default(false).describe('Whether they may send cookies'),
      maxAge: duration('s').default(1_800_000).describe('How long a browser may keep the answer to its preflight'),
    })
    .refine(({ allowCredentials, allowedOrigins }) => !(allowCredentials && allowedOrigins.includes('*')), {
      path: ['allowCredentials'],
      message: 'then allowed-origins must name the sites, as "*" would let any page act for a signed-in user',
    }),
);

type CorsRules = z.infer<typeof corsSettings.schema>;

const allows = (list: readonly string[], item: string): boolean => list.includes('*') || list.includes(item);

function answerPreflight(context: Context, method: string, rules: CorsRules): void {
  const asked =
    context.headers['access-control-request-headers']
      ?.toLowerCase()
      .split(',')
      .map((name) => name.trim()) ?? [];
  const refused = allows(rules.allowedMethods, method)
    ? asked.find((name) => name && !allows(rules.allowedHeaders, name))
    : method;
  if (refused) context.fail(403, `Cross-origin requests may not use ${refused}`);
  const headers = {
    'access-control-allow-methods': method,
    ...(asked.length > 0 && { 'access-control-allow-headers': asked.join(', ') }),
    'access-control-max-age': String(Math.floor(rules.maxAge / 1000)),
    vary: 'Access-Control-Request-Method, Access-Control-Request-Headers',
  };
  context.respond({ status: 204, headers });
}

/** Answers browsers' preflights at the gateway, and marks replies, errors included, as readable by the allowed sites. */
export function corsFilters(view: SettingsView): GatewayFilter[] {
  const rules = view.bind(corsSettings);
  const patterns = rules.allowedOrigins.map((origin) => new AntPattern(origin.replace(/\/$/, '')));
  const isAllowed = (origin: string): boolean =>
    rules.allowedOrigins.includes('*') || patterns.some((pattern) => pattern.matches(origin));
  function run(context: Context): void {
    const { headers, responseHeaders } = context;
    const { origin, host, 'access-control-request-method': askedMethod } = headers;
    responseHeaders['vary'] = 'Origin';
    if (origin === undefined || URL.parse(origin)?.host === host || headers['sec-fetch-site'] === 'same-origin') return;
    if (!isAllowed(origin)) context.fail(403, `Pages from ${origin} may not call this gateway`);

    responseHeaders['access-control-allow-origin'] = origin;
    responseHeaders['access-control-allow-credentials'] = String(rules.allowCredentials);
    if (context.method === 'OPTIONS' && askedMethod !== undefined) return answerPreflight(context, askedMethod, rules);
    if (!allows(rules.allowedMethods, context.method))
      context.fail(403, `Cross-origin requests may not use ${context.method}`);
    if (rules.exposedHeaders.length > 0)
      responseHeaders['access-control-expose-headers'] = rules.exposedHeaders.join(', ');
  }
  return patterns.length > 0 ? [{ ...placed('pre', 'CorsFilter'), run }] : [];
}
