import type { SettingsView } from '#libs/config';
import type { Clock } from '#libs/core';
import type { Context } from '../../context.js';
import { switchSettings } from '../../filter-set.js';
import { type Scope, scopeOf } from '../scope.js';
import { accessToken } from './access-token.js';
import { basicAuth } from './basic-auth.js';
import { hasRole, type SignInMethod } from './method.js';

function refuse(context: Context, methods: readonly SignInMethod[], message: string): never {
  context.responseHeaders['www-authenticate'] = methods.map(({ challenge }) => challenge);
  context.fail(401, message);
}

/** The ways of signing in that are on. Where two cover a request, either will do, and the roles of both are asked. */
export class SignIn {
  /** Those that the settings describe, disabled ones too. */
  readonly configured: readonly SignInMethod[];
  private readonly active: readonly { method: SignInMethod; covers: Scope }[];

  constructor(view: SettingsView, clock: Clock) {
    this.configured = [accessToken(view, clock), basicAuth(view)].filter((method) => method !== undefined);
    this.active = this.configured
      .filter(({ filterName }) => !view.bind(switchSettings, `zuul.${filterName}.pre`).disable)
      .map((method) => ({ method, covers: scopeOf(method.rules) }));
  }

  methodsFor(context: Parameters<Scope>[0]): SignInMethod[] {
    return this.active.filter(({ covers }) => covers(context)).map(({ method }) => method);
  }

  /** Sets `context.user`, or fails with a 401 or a 403. */
  async check(context: Context, methods: readonly SignInMethod[]): Promise<void> {
    context.onClose(() => methods.forEach((method) => method.conceal?.(context)));
    let user: Context['user'];
    for (const method of methods) {
      const verdict = await method.identify(context);
      if (verdict && 'refusal' in verdict) refuse(context, methods, verdict.refusal);
      user ??= verdict?.user;
    }
    if (!user && methods.some(({ rules }) => rules.required || rules.requiredRoles.length > 0)) {
      refuse(context, methods, `This path needs ${methods.map(({ demand }) => demand).join(', or ')}`);
    }
    context.user = user ?? context.user;
    for (const method of methods) {
      const { requiredRoles } = method.rules;
      if (requiredRoles.length > 0 && !requiredRoles.some((role) => hasRole(user, role))) {
        context.fail(403, `This path needs the role ${requiredRoles.join(' or ')}`);
      }
      method.forward(context);
    }
  }
}
