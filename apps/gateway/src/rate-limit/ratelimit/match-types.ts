import { parsedText, relaxed } from '#libs/config';
import { joinSegments, parsePath } from '#libs/proxy';
import type { Context } from '../../filters/context.js';
import { headerName } from '../../filters/header-settings.js';
import { anySpellingOf } from '../../filters/optional/scope.js';
import { hasRole } from '../../filters/optional/sign-in/method.js';
import { addressMatcher, isHostName, isRange, RANGE_RULE } from '../addresses.js';

/** What a policy can see of a request. */
export interface Caller {
  readonly origin: string;
  readonly context: Pick<Context, 'user' | 'method' | 'headers' | 'match' | 'requestPath'> & {
    readonly served: Pick<Context['served'], 'contextPath'>;
  };
}

/** The value that a type adds to the key, or undefined when the request does not fit its matcher. */
type Reader = (caller: Caller) => string | undefined;

const DECODED = { decodeUrl: true, removeSemicolonContent: true };

function strippedPath({ context: { match, requestPath } }: Caller): { text: string; endsWithSlash: boolean } {
  const { lenient, endsWithSlash } = match ? parsePath(match.path || '/', DECODED) : requestPath;
  return { text: joinSegments(lenient), endsWithSlash };
}

function urlPattern(matcher: string): Reader {
  const fits = anySpellingOf([matcher]);
  return ({ context: { requestPath, served } }) => {
    if (fits(requestPath)) return matcher;
    if (served.contextPath === '') return undefined;
    // Zuul matches on the request's whole URI, which begins with the context path.
    return fits(parsePath(served.contextPath + joinSegments(requestPath.raw), DECODED)) ? matcher : undefined;
  };
}

/** Each type, given its matcher or an empty one. */
const READERS = {
  origin(matcher) {
    const fits = matcher ? addressMatcher([matcher]) : () => true;
    return ({ origin }) => (fits(origin) ? origin : undefined);
  },
  user: (matcher) => (caller) => {
    const name = caller.context.user?.name ?? 'anonymous';
    return !matcher || name === matcher ? name : undefined;
  },
  url: (matcher) => (caller) => {
    const { text, endsWithSlash } = strippedPath(caller);
    // A slash at the end must not give a second allowance for the same resource.
    return (endsWithSlash ? `${text}/` : text).startsWith(matcher) ? text || '/' : undefined;
  },
  url_pattern: urlPattern,
  role: (matcher) => (caller) => (hasRole(caller.context.user, matcher) ? matcher : undefined),
  http_method: (matcher) => (caller) => {
    if (!matcher) return caller.context.method;
    return caller.context.method === matcher.toUpperCase() ? 'http-method' : undefined;
  },
  http_header: (matcher) => (caller) => {
    const value = caller.context.headers[matcher.toLowerCase()];
    return typeof value === 'function' ? undefined : value?.toString() || undefined;
  },
} satisfies Record<string, (matcher: string) => Reader>;

type TypeName = keyof typeof READERS;
const NAMES = Object.keys(READERS) as TypeName[];
const NEED_A_MATCHER: readonly TypeName[] = ['url_pattern', 'role', 'http_header'];

interface MatchType {
  readonly name: TypeName;
  readonly matcher: string;
}

function faultOf({ name, matcher }: MatchType): string | undefined {
  if (matcher === '') return NEED_A_MATCHER.includes(name) ? `needs a matcher, as in ${name}=...` : undefined;
  if (name === 'origin' && !isRange(matcher) && !isHostName(matcher)) return `after "=" it ${RANGE_RULE}`;
  if (name === 'http_header' && !headerName.safeParse(matcher).success) return 'after "=" it must be a header name';
  return undefined;
}

/** `name` or `name=matcher`. */
export const matchType = parsedText((text): MatchType => {
  const [written = '', ...rest] = text.split('=');
  const name = NAMES.find((known) => relaxed(known) === relaxed(written.trim()));
  const type = name && { name, matcher: rest.join('=').trim() };
  const fault = type ? faultOf(type) : `must begin with one of ${NAMES.join(', ')}`;
  if (type && !fault) return type;
  throw new Error(fault);
});

export const readerOf = ({ name, matcher }: MatchType): Reader => READERS[name](matcher);
export const textOfType = ({ name, matcher }: MatchType): string => (matcher ? `${name}=${matcher}` : name);
