import { z } from 'zod';
import type { Context } from '../../context.js';
import type { User } from '../../filter.js';
import { scopeKeys } from '../scope.js';

/** The keys that every way of signing in has. */
export const signInKeys = {
  enabled: z.boolean().optional().describe('On as soon as there are credentials or paths, unless set'),
  ...scopeKeys,
  required: z.boolean().default(true).describe('False lets callers without credentials pass, as `anonymous`'),
  requiredRoles: z.array(z.string()).describe('A caller must have one of these'),
  passOn: z.boolean().default(false).describe('Whether the service gets the credentials too'),
};

type SignInRules = z.infer<z.ZodObject<typeof signInKeys>>;

/** One way for a caller to prove who they are. */
export interface SignInMethod {
  readonly filterName: 'AccessTokenFilter' | 'BasicAuthFilter';
  readonly rules: SignInRules;
  /** Its `WWW-Authenticate` value. */
  readonly challenge: string;
  /** Ends the sentence "This path needs". */
  readonly demand: string;
  /** As OpenAPI describes it. */
  readonly scheme: Readonly<Record<string, string>>;
  /** Undefined if the request has no credentials of this kind. */
  identify(context: Context): Promise<Verdict> | Verdict | undefined;
  /** Keeps credentials of this kind from the service, or hands them on if `pass-on` is set. */
  forward(context: Context): void;
  /** Called when the request has ended, before it is put on record. */
  conceal?(context: Context): void;
}

export type Verdict = { readonly user: User } | { readonly refusal: string };

/** Paths without credentials are a mistake, and must stop the start rather than stay open. */
export function isSwitchedOn(rules: SignInRules, namesCredentials: boolean): boolean {
  const { enabled, paths, routes, services } = rules;
  return enabled ?? (namesCredentials || paths.length + routes.length + services.length > 0);
}

/** Role names are compared without regard to case. */
export function hasRole(user: User | undefined, role: string): boolean {
  return user?.roles.some((held) => held.toUpperCase() === role.toUpperCase()) ?? false;
}

export function forwardHeader(context: Context, name: string, passOn: boolean): void {
  const value = context.headers[name];
  if (!passOn) context.dropRequestHeader(name);
  else if (value !== undefined) context.credentials[name] = value;
}
