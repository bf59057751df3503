import { z } from 'zod';
import { defineSettings, passwordText, type SettingsView } from '#libs/config';
import { parseBasicAuth, sameSecret } from '#libs/core';
import type { Context } from '../../context.js';
import { forwardHeader, isSwitchedOn, signInKeys, type SignInMethod } from './method.js';

const account = z.object({
  password: passwordText.refine((text) => text !== '', 'must not be empty').describe('The password'),
  roles: z.array(z.string()).describe('The roles of this user'),
});

const basicAuthSettings = defineSettings(
  'zuul.basic-auth',
  z
    .object({
      ...signInKeys,
      users: z.record(z.string(), account).describe('The users, by name'),
      realm: z
        .string()
        .regex(/^[ !#-[\]-~]+$/, 'must be ASCII text without quotes or backslashes')
        .default('Tarmac gateway')
        .describe('What a browser shows when it asks'),
    })
    .refine((rules) => Object.keys(rules.users).length > 0 || !isSwitchedOn(rules, false), {
      path: ['users'],
      message: 'Basic auth is switched on and needs at least one user',
    }),
);

const isOffered = ({ headers }: Context): boolean => /^Basic( |$)/i.test(headers.authorization ?? '');

export function basicAuth(view: SettingsView): SignInMethod | undefined {
  const rules = view.bind(basicAuthSettings);
  const accounts = new Map(Object.entries(rules.users));
  if (!isSwitchedOn(rules, accounts.size > 0)) return undefined;
  return {
    filterName: 'BasicAuthFilter',
    rules,
    challenge: `Basic realm="${rules.realm}", charset="UTF-8"`,
    demand: 'a name and a password',
    scheme: { type: 'http', scheme: 'basic' },
    identify(context) {
      if (!isOffered(context)) return undefined;
      const { name = '', password = '' } = parseBasicAuth(context.headers.authorization) ?? {};
      const known = accounts.get(name);
      // An unknown name takes as long as a wrong password.
      const isRight = sameSecret(password, known?.password ?? '');
      return known && isRight ? { user: { name, roles: known.roles } } : { refusal: 'The name or password is wrong' };
    },
    forward(context) {
      if (isOffered(context)) forwardHeader(context, 'authorization', rules.passOn);
    },
  };
}
