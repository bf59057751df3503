import type { SettingsView } from '#libs/config';
import type { Clock } from '#libs/core';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';
import { SignIn } from './sign-in/sign-in.js';

/** AccessTokenFilter and BasicAuthFilter. */
export function signInFilters(view: SettingsView, clock: Clock): GatewayFilter[] {
  const signIn = new SignIn(view, clock);
  return signIn.configured.map((own) => ({
    ...placed('pre', own.filterName),
    // Browsers send no credentials with a preflight. One that has its answer already goes no further anyway.
    shouldFilter: ({ method, response }) => !(method === 'OPTIONS' && response),
    run(context) {
      const methods = signIn.methodsFor(context);
      // The first filter that covers a request checks it for both.
      return methods[0] === own ? signIn.check(context, methods) : undefined;
    },
  }));
}
