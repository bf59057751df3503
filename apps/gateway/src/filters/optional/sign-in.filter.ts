import type { Platform } from '#libs/service';
import type { GatewayFilter } from '../context.js';
import type { FilterSource } from '../filter-set.js';
import { placed } from '../order.js';
import type { SignInMethod } from './sign-in/method.js';
import { SignIn } from './sign-in/sign-in.js';

function signInFilter(signIn: SignIn, own: SignInMethod): GatewayFilter {
  return {
    ...placed('pre', own.filterName),
    // Browsers send no credentials with a preflight. One that has its answer already goes no further anyway.
    shouldFilter: ({ method, response }) => !(method === 'OPTIONS' && response),
    run(context) {
      const methods = signIn.methodsFor(context);
      // The first filter that covers a request checks it for both.
      return methods[0] === own ? signIn.check(context, methods) : undefined;
    },
  };
}

/** AccessTokenFilter and BasicAuthFilter. */
export function signInFilters({ settings, clock }: Pick<Platform, 'settings' | 'clock'>): FilterSource {
  return settings.derive((view) => {
    const signIn = new SignIn(view, clock);
    return signIn.configured.map((method) => signInFilter(signIn, method));
  });
}
