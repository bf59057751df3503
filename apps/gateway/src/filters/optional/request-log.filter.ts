import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import { type Clock, isSecretKey, MASK } from '#libs/core';
import type { Logs } from '#libs/nest';
import type { Context, GatewayFilter } from '../context.js';
import { headerName } from '../header-settings.js';
import { placed } from '../order.js';
import { maskParameters } from './query-parameters.js';
import { scopeKeys, scopeOf } from './scope.js';
import { accessTokenSettings } from './sign-in/access-token.js';

const requestLogSettings = defineSettings(
  'zuul.request-log',
  z.object({
    enabled: z.boolean().default(false).describe('Writes a line for each request when it has ended'),
    ...scopeKeys,
    query: z.boolean().default(true).describe('Whether the line shows the query'),
    headers: z.array(headerName).describe('Request headers that the line shows'),
  }),
);

type LogRules = z.infer<typeof requestLogSettings.schema> & { readonly isSecret: (name: string) => boolean };

const LONGEST_VALUE = 1000;
const CLIENT_LEFT = 499;

/** Quotes whatever could be mistaken for another field or another line. */
function shown(value: string): string {
  const text = value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}...` : value;
  return /^[!#-~]+$/.test(text) ? text : JSON.stringify(text);
}

/** Taken before any filter changes the request. */
function describeRequest({ method, served, query, headers }: Context, rules: LogRules): [head: string, tail: string[]] {
  const mask = (text: string): string => maskParameters(text, rules.isSecret);
  // A session id may travel as `;jsessionid=`, and a token in the URL of the page before.
  const path = served.contextPath + served.path.replace(/;[^/]*/g, '');
  const tail = rules.headers.flatMap((name) => {
    const value = headers[name]?.toString().replace(/(?<=\?).*/, mask);
    return value === undefined ? [] : `${name}=${rules.isSecret(name) ? MASK : shown(value)}`;
  });
  return [`${method} ${shown(rules.query && query ? `${path}?${mask(query)}` : path)}`, tail];
}

function describeOutcome(
  { served: { response }, route, user, error, response: reply }: Context,
  tookMs: number,
): string {
  const fields = { route: route?.id, to: reply?.origin, user: user?.name, error: error?.message };
  const known = Object.entries(fields).flatMap(([name, value]) => (value ? `${name}=${shown(value)}` : []));
  return [response.headersSent ? response.statusCode : CLIENT_LEFT, `${Math.round(tookMs)}ms`, ...known].join(' ');
}

export function requestLogFilters(view: SettingsView, clock: Clock, logs: Logs): GatewayFilter[] {
  const rules = view.bind(requestLogSettings);
  if (!rules.enabled) return [];
  const { parameter, header } = view.bind(accessTokenSettings);
  const isSecret = (name: string): boolean => isSecretKey(name) || name === parameter || name === header;
  const covers = scopeOf(rules);
  const seen = new WeakSet<Context>();
  const filter: GatewayFilter = {
    ...placed('pre', 'RequestLogFilter'),
    run(context) {
      seen.add(context);
      if (!covers(context)) return;
      const [head, tail] = describeRequest(context, { ...rules, isSecret });
      const from = `from=${context.peerAddress}`;
      const startMs = clock.nowMs();
      context.onClose(() => {
        const outcome = describeOutcome(context, clock.nowMs() - startMs);
        logs.logger('gateway.requests', context.served.span).info([head, outcome, from, ...tail].join(' '));
      });
    },
  };
  // A request with a malformed path goes straight to the error filters.
  return [filter, { ...filter, type: 'error', shouldFilter: (each) => each.error?.status === 400 && !seen.has(each) }];
}
