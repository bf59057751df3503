import { unescape } from 'node:querystring';
import { AntPattern, basicAuth } from '#libs/core';
import { droppedHeaders, joinSegments } from '#libs/proxy';
import type { CloudRules } from '../cloud/cloud-route.js';
import type { RewriteRule } from './rewrite.js';
import type { LongRoute, RoutingSettings } from './routing-settings.js';

/** What goes in front of the stripped path, and in front of the client's query. */
export interface Base {
  readonly basePath: string;
  readonly baseQuery?: string;
  /** Whether a slash was written after `basePath`. It is sent when no path follows. */
  readonly endsWithSlash?: true;
}

/** Where a request goes. A login in a URL is sent as Basic auth. */
export type Target =
  | { readonly kind: 'service'; readonly serviceId: string }
  | ({ readonly kind: 'url'; readonly origin: string; readonly authorization?: string } & Base)
  | ({ readonly kind: 'forward' } & Base);

export interface Route {
  readonly id: string;
  /** With `zuul.prefix` in front. */
  readonly pattern: AntPattern;
  /** The service id or URL, as it was written. */
  readonly location: string;
  readonly target: Target;
  readonly stripPrefix: boolean;
  /** What a client writes in front of a service's own path: `zuul.prefix`, and what the route cuts off. */
  readonly prefix: string;
  readonly prefixSegments: number;
  /** What the service finds in place of `prefix`: `zuul.prefix` unless it is cut off, or what a filter puts there. */
  readonly keptPrefix: string;
  /** Whether `prefix` is ASCII with no wildcard, and so can stand in a header for any path that it matches. */
  readonly hasPlainPrefix: boolean;
  readonly retryable: boolean;
  /** The route's own list, if it has one. */
  readonly sensitiveHeaders: readonly string[] | undefined;
  readonly droppedHeaders: ReadonlySet<string>;
  readonly rewrite: readonly RewriteRule[];
  /** Only on a route that is written for Spring Cloud Gateway. */
  readonly cloud?: CloudRules;
}

export const segmentsOf = (path: string): string[] => path.split('/').filter((segment) => segment !== '');

const withoutEndSlash = (path: string): string => path.replace(/\/+/g, '/').replace(/\/$/, '');
const withLeadingSlash = (path: string): string => (path.startsWith('/') ? path : `/${path}`);

export function targetOf(location: string): Target {
  if (/^https?:/i.test(location)) {
    const { origin, pathname, search, username, password } = new URL(location);
    const login = (username || password) && { authorization: basicAuth(unescape(username), unescape(password)) };
    const basePath = pathname.replace(/^\/+/, '/').replace(/\/+$/, '');
    const slash = basePath !== '' && pathname.endsWith('/') && ({ endsWithSlash: true } as const);
    return { kind: 'url', origin, basePath, ...slash, ...(search && { baseQuery: search.slice(1) }), ...login };
  }
  if (!location.startsWith('forward:')) return { kind: 'service', serviceId: location };
  const [path, baseQuery] = location.slice('forward:'.length).split(/\?(.*)/s);
  return { kind: 'forward', basePath: withoutEndSlash(`/${path}`), ...(baseQuery && { baseQuery }) };
}

/** `/books/**` or `/books/**=location`. Zuul takes the id of such a route from its path, not from its name. */
function fromShortForm(text: string): Partial<LongRoute> {
  const equals = text.indexOf('=');
  const path = (equals < 0 ? text : text.slice(0, equals)).trim();
  const id = path.replace(/^\//, '').replaceAll('/*', '').replaceAll('*', '');
  return { id, path, url: equals < 0 ? undefined : text.slice(equals + 1).trim() };
}

export function createRoute(name: string, written: string | Partial<LongRoute>, zuul: RoutingSettings): Route {
  const route = typeof written === 'string' ? fromShortForm(written) : written;
  const path = withLeadingSlash(route.path || `/${name}/**`);
  const location = route.url || route.serviceId || name;
  const firstWildcard = segmentsOf(path).findIndex((segment) => segment.includes('*'));
  const cutOff = route.stripPrefix === false ? [] : segmentsOf(path).slice(0, Math.max(0, firstWildcard));
  const prefix = [...segmentsOf(zuul.prefix), ...cutOff];
  const sensitiveHeaders = route.sensitiveHeaders ?? (route.customSensitiveHeaders ? [] : undefined);
  return {
    id: route.id || name,
    pattern: new AntPattern(withoutEndSlash(`/${zuul.prefix}`) + path),
    location,
    target: targetOf(location),
    stripPrefix: route.stripPrefix ?? true,
    prefix: joinSegments(prefix),
    prefixSegments: prefix.length,
    keptPrefix: zuul.stripPrefix ? '' : joinSegments(segmentsOf(zuul.prefix)),
    hasPlainPrefix: prefix.every((segment) => /^[\w.~-]+$/.test(segment)),
    retryable: route.retryable ?? zuul.retryable,
    sensitiveHeaders,
    droppedHeaders: droppedHeaders([...(sensitiveHeaders ?? zuul.sensitiveHeaders), ...zuul.ignoredHeaders]),
    rewrite: route.rewrite ?? [],
  };
}

/** The path and query to ask a target for. */
export function requestTarget({ basePath, baseQuery, endsWithSlash }: Base, path: string, query: string): string {
  const whole = baseQuery && query ? `${baseQuery}&${query}` : (baseQuery ?? query);
  return (basePath + (path === '' && endsWithSlash ? '/' : path) || '/') + (whole === '' ? '' : `?${whole}`);
}
