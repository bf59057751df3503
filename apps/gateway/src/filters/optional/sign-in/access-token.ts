import { createHash } from 'node:crypto';
import { z } from 'zod';
import { defineSettings, secretText, type SettingsView } from '#libs/config';
import { type Clock, MASK } from '#libs/core';
import type { Context } from '../../context.js';
import type { User } from '../../filter.js';
import { headerName } from '../../header-settings.js';
import { maskParameters, parameterValues, withoutParameter } from '../query-parameters.js';
import { jwtKeys, jwtVerifier } from './jwt.js';
import { forwardHeader, isSwitchedOn, signInKeys, type SignInMethod } from './method.js';

const keyText = secretText.regex(/^[!-~]+$/, 'must be ASCII text without spaces');
const namedKey = z.object({
  key: keyText.describe('The token itself'),
  user: z.string().min(1).optional().describe('Whose it is. `key-1`, `key-2` and so on, unless set'),
  roles: z.array(z.string()).describe("That user's roles"),
});

export const accessTokenSettings = defineSettings(
  'zuul.access-token',
  z
    .object({
      ...signInKeys,
      parameter: z.string().default('access_token').describe('The query parameter that may hold it. Empty for none'),
      header: z
        .union([z.literal(''), headerName])
        .default('authorization')
        .describe('The header that may hold it. `Authorization` takes it after `Bearer`'),
      keys: z
        .array(z.union([keyText, namedKey]))
        .optional()
        .describe('The tokens that are valid'),
      jwt: jwtKeys.optional().describe('How to verify tokens that are JWTs'),
    })
    .refine((rules) => rules.jwt || rules.keys?.length || !isSwitchedOn(rules, rules.keys !== undefined), {
      path: ['keys'],
      message: 'access tokens are switched on and need keys, or the jwt settings',
    }),
);

type TokenRules = z.infer<typeof accessTokenSettings.schema>;

/** Keys are looked up by their hash, so the time that a lookup takes gives no key away. */
const digestOf = (key: string): string => createHash('sha256').update(key).digest('base64');

function usersByDigest({ keys = [] }: TokenRules): Map<string, User> {
  return new Map(
    keys.map((entry, at) => {
      const { key, user, roles } = typeof entry === 'string' ? { key: entry, user: undefined, roles: [] } : entry;
      return [digestOf(key), { name: user ?? `key-${at + 1}`, roles }];
    }),
  );
}

function inHeader({ headers }: Context, { header }: TokenRules): string | undefined {
  const value = headers[header];
  if (typeof value !== 'string') return undefined;
  return /^Bearer +(.*)$/i.exec(value)?.[1] ?? (header === 'authorization' ? undefined : value);
}

const inQuery = ({ query }: Context, { parameter }: TokenRules): string[] =>
  parameter && query ? parameterValues(query, parameter) : [];

/** The actuator lists recent requests, and cannot know a token by a name such as `sig`. */
function maskInRecord({ served: { request } }: Context, { parameter, header }: TokenRules): void {
  const mask = (query: string): string => maskParameters(query, (name) => name === parameter);
  request.url = request.url?.replace(/(?<=\?).*/, mask);
  if (header in request.headers) request.headers[header] = MASK;
}

export function accessToken(view: SettingsView, clock: Clock): SignInMethod | undefined {
  const rules = view.bind(accessTokenSettings);
  if (!isSwitchedOn(rules, Boolean(rules.jwt ?? rules.keys))) return undefined;
  const { parameter, header, passOn } = rules;
  const users = usersByDigest(rules);
  const verifyJwt = rules.jwt && jwtVerifier(rules.jwt, () => clock.epochMs());
  const place = header ? { in: 'header', name: header } : { in: 'query', name: parameter };
  return {
    filterName: 'AccessTokenFilter',
    rules,
    challenge: 'Bearer',
    demand: 'an access token',
    scheme: header === 'authorization' ? { type: 'http', scheme: 'bearer' } : { type: 'apiKey', ...place },
    identify(context) {
      const offered = [inHeader(context, rules), ...inQuery(context, rules)].filter((token) => token !== undefined);
      const [token] = offered;
      if (token === undefined) return undefined;
      // A service that is handed both might believe the one that was not checked.
      if (offered.some((other) => other !== token)) return { refusal: 'The request has two different access tokens' };
      const user = users.get(digestOf(token));
      return user ? { user } : (verifyJwt?.(token, context.log) ?? { refusal: 'The access token is not valid' });
    },
    forward(context) {
      if (inHeader(context, rules) !== undefined) forwardHeader(context, header, passOn);
      if (!passOn && parameter) context.query = withoutParameter(context.query, parameter);
    },
    conceal: (context) => maskInRecord(context, rules),
  };
}
