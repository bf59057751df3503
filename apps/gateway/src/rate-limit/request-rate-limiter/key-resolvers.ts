import { parsedText, relaxed } from '#libs/config';
import { outgoing } from '../../cloud/filters/request-headers.js';
import type { Context } from '../../filters/context.js';
import { headerName } from '../../filters/header-settings.js';
import type { OriginOf } from '../origin.js';

/** Whose bucket a request draws from. A request has no key if this gives nothing, or an empty text. */
export type KeyOf = (context: Context, originOf: OriginOf) => string | null | undefined;

/** What stands in for a KeyResolver bean, given the name after its `=`. */
const KINDS = {
  user: () => (context) => context.user?.name,
  origin: () => (context, originOf) => originOf(context),
  url: () => (context) => context.path.replace(/(?<=.)\/$/, ''),
  route: () => () => 'all',
  http_header: (name) => (context) => outgoing(context, name.toLowerCase())[0],
  query: (name) => (context) => new URLSearchParams(context.query).get(name),
} satisfies Record<string, (name: string) => KeyOf>;

export interface KeyResolver {
  readonly kind: keyof typeof KINDS;
  readonly name: string;
}

export const RESOLVER_CHOICES = 'user, origin, url, route, http_header=<name> or query=<name>';

function parseResolver(text: string): KeyResolver {
  const [written = '', ...rest] = text.split('=');
  const kind = (Object.keys(KINDS) as KeyResolver['kind'][]).find(
    (known) => relaxed(known) === relaxed(written.trim()),
  );
  const name = rest.join('=').trim();
  const fits = kind === 'http_header' ? headerName.safeParse(name).success : (kind === 'query') === (name !== '');
  if (kind && fits) return { kind, name };
  throw new Error(`must be ${RESOLVER_CHOICES}`);
}

export const keyResolver = parsedText(parseResolver);

/** The bean's name in `#{@name}`. */
export const beanIn = (text: string): string | undefined => /^#\{\s*@([\w$]+)\s*\}$/.exec(text.trim())?.[1];

export const keyResolverOrBean = parsedText((text): KeyResolver | { readonly bean: string } => {
  const bean = beanIn(text);
  return bean ? { bean } : parseResolver(text);
}, `must be "#{@<bean>}" in quotes, ${RESOLVER_CHOICES}`);

export const keyReader = ({ kind, name }: KeyResolver): KeyOf => KINDS[kind](name);
