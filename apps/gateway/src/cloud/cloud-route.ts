import { AntPattern, loginProblem } from '#libs/core';
import { HOP_BY_HOP, joinSegments, parsePath, restOf } from '#libs/proxy';
import { type Route, segmentsOf, type Target } from '../routing/route.js';
import type { CloudSettings, WrittenRoute } from './cloud-settings.js';
import { at, create, type Kinds, type Named, Problem } from './definition.js';
import type { BreakerRule } from './filters/circuit-breaker.js';
import type { RetryRule } from './filters/retry.js';
import type { RouteFilter } from './filters/route-filter.js';
import { ForwardedHeaders } from './forwarded-headers.js';
import type { Asking, Condition, Predicate } from './predicates.js';
import type { Variables } from './segment-pattern.js';
import type { WeightGroups } from './weight-groups.js';

/** What a route that is written for Spring Cloud Gateway has beyond Zuul's. */
export interface CloudRules {
  readonly order: number;
  readonly matchesPath: Condition;
  /** All else that a request must meet. */
  readonly conditions: readonly Condition[];
  readonly predicates: readonly Named<Predicate>[];
  /** With the default filters among them, in the order they run. */
  readonly filters: readonly Named<RouteFilter>[];
  /** From the outermost in. */
  readonly breakers: readonly BreakerRule[];
  /** The first that lists a request's method applies, and the route's own come before the default ones. */
  readonly retries: readonly RetryRule[];
  /** Where a `forward:` route starts from, in place of the request's path. */
  readonly forwardPath: string | undefined;
  readonly connectTimeoutMs: number;
  /** Zero for no limit. */
  readonly responseTimeoutMs: number;
  readonly forwardedHeaders: ForwardedHeaders | undefined;
  /** Whether a service with no instance gives 404, not 503. */
  readonly use404: boolean;
}

/** What the routes of one file are made with. */
export interface Makings {
  readonly settings: CloudSettings;
  readonly predicates: Kinds<Predicate>;
  readonly filters: Kinds<RouteFilter>;
  readonly defaultFilters: readonly Named<RouteFilter>[];
  readonly ignoredHeaders: readonly string[];
  readonly warn: (message: string) => void;
}

/** Unlike Zuul, this gateway sends `;name=value` on. */
export const PATH_RULES = { decodeUrl: true, removeSemicolonContent: false };

/** A route that calls nothing. It answers with an empty 200, unless its filters say otherwise. */
export const NOWHERE = 'no://op';

function targetOfUri(uri: string): { target: Target; location: string; ignored?: string } {
  const service = /^lb:(?:(?:ws|http):)?\/\/([\w.-]+)(\/.*)?$/i.exec(uri);
  if (service) {
    const serviceId = (service[1] as string).toLowerCase();
    return { target: { kind: 'service', serviceId }, location: serviceId, ignored: service[2] };
  }
  if (uri === NOWHERE || /^forward:\/(?!\/)[^?#]*$/.test(uri))
    return { target: { kind: 'forward', basePath: '' }, location: uri };
  const url = /^(?:http|ws)s?:\/\//i.test(uri) && !loginProblem(uri) ? URL.parse(uri.replace(/^ws/i, 'http')) : null;
  if (!url) throw new Problem(`must be lb://service, http://host:port, forward:/path or ${NOWHERE}`);
  const { origin, username, pathname, search } = url;
  if (username) throw new Problem('must have no login. Send one with SetRequestHeader or zuul.service-credentials');
  return { target: { kind: 'url', origin, basePath: '' }, location: origin, ignored: pathname + search };
}

/** The path that the route's filters make of a request's. */
export function filteredPath({ filters, forwardPath }: CloudRules, sent: string, variables: Variables): string {
  let path = forwardPath ?? sent;
  for (const filter of filters) if (filter.path) path = filter.path(path, variables);
  return path;
}

/** Sends a made-up path through the filters, to learn what they take from the start of any, and what they put there. */
function prefixesOf(pattern: AntPattern, rules: CloudRules): { cut: string[]; added: string[] } {
  const wildcard = pattern.segments.findIndex((segment) => /[*?]/.test(segment));
  const cut = [...pattern.segments.slice(0, wildcard < 0 ? undefined : wildcard), '~'];
  try {
    const asking: Asking = { path: parsePath(joinSegments(cut), PATH_RULES), request: { headers: {} } };
    const variables: Variables = {};
    rules.matchesPath(asking, variables);
    const added = segmentsOf(filteredPath(rules, restOf(asking.path, 0), variables));
    if (added.at(-1) !== '~') return { cut: [], added: [] };
    while (cut.length > 0 && cut.at(-1) === added.at(-1)) [cut, added].forEach((segments) => segments.pop());
    return { cut, added };
  } catch {
    return { cut: [], added: [] };
  }
}

/** Spring numbers both lists from one, and sorts them together: a default filter, one of the route's, a default one. */
function byTurns<T>(defaults: readonly T[], own: readonly T[]): T[] {
  const turns = Array.from({ length: Math.max(defaults.length, own.length) }, (_, turn) => [defaults[turn], own[turn]]);
  return turns.flat().filter((each) => each !== undefined);
}

function filtersOf(
  id: string,
  written: WrittenRoute,
  captured: readonly string[],
  makings: Makings,
): Pick<CloudRules, 'filters' | 'breakers' | 'retries'> {
  const onRoute = (filter: Named<RouteFilter>): Named<RouteFilter> => {
    const missing = filter.uses?.find((name) => !captured.includes(name));
    if (missing)
      throw new Problem(`${filter.name} uses {${missing}}, which no Path or Host of the route ${id} captures`);
    return { ...filter, ...filter.onRoute?.(id) };
  };
  const own = written.filters.map((each, index) =>
    at(['filters', index], () => onRoute(create(each, makings.filters, 'filter'))),
  );
  const defaults = at(['uri'], () => makings.defaultFilters.map(onRoute));
  const all = byTurns(defaults, own);
  const skipped = all.filter(({ name }) => name === 'PrefixPath').slice(1);
  for (const { shown } of skipped)
    makings.warn(`On the route ${id}, ${shown} has no effect: as in Spring, only the first PrefixPath does`);
  return {
    filters: all.filter((filter) => !skipped.includes(filter)),
    breakers: all.flatMap(({ breaker }) => breaker ?? []),
    retries: [...own, ...defaults].flatMap(({ retry }) => retry ?? []),
  };
}

/** One entry of the route table for each of the route's path patterns. */
export function createCloudRoutes(id: string, written: WrittenRoute, weights: WeightGroups, makings: Makings): Route[] {
  const { uri, order, metadata } = written;
  const { target, location, ignored = '' } = at(['uri'], () => targetOfUri(uri));
  if (ignored.length > 1)
    makings.warn(
      `On the route ${id}, the path in the uri has no effect, as in Spring. PrefixPath or SetPath sends one`,
    );
  if (written.predicates.length === 0) throw new Problem('its route needs a predicate, such as Path=/**', ['uri']);
  const predicates = written.predicates.map((each, index) =>
    at(['predicates', index], () => create(each, makings.predicates, 'predicate')),
  );
  const filed = predicates.find(({ paths }) => paths);
  const conditions = predicates
    .filter((predicate) => predicate !== filed)
    .map(({ holds, share, paths = [] }): Condition => {
      if (share) return weights.join(share);
      return holds ?? ((asking, variables) => paths.some((path) => path.holds(asking, variables)));
    });
  const { settings } = makings;
  const shared = {
    order,
    conditions,
    predicates,
    ...filtersOf(
      id,
      written,
      predicates.flatMap(({ captures = [] }) => captures),
      makings,
    ),
    forwardPath: uri.startsWith('forward:') ? uri.slice('forward:'.length) : undefined,
    connectTimeoutMs: metadata.connectTimeout ?? settings.httpclient.connectTimeout,
    responseTimeoutMs: Math.max(0, metadata.responseTimeout ?? settings.httpclient.responseTimeout ?? 0),
    forwardedHeaders: settings.trustedProxies && new ForwardedHeaders(settings.trustedProxies, settings),
    use404: settings.loadbalancer.use404,
  };
  return (filed?.paths ?? [{ pattern: { text: '/**' }, holds: () => true }]).map(
    ({ pattern: { text }, holds }): Route => {
      const cloud = { ...shared, matchesPath: holds };
      const pattern = new AntPattern(text);
      const { cut, added } = prefixesOf(pattern, cloud);
      return {
        id,
        pattern,
        location,
        target,
        stripPrefix: cut.length > 0,
        prefix: joinSegments(cut),
        prefixSegments: cut.length,
        keptPrefix: joinSegments(added),
        hasPlainPrefix: false,
        retryable: cloud.retries.length > 0,
        sensitiveHeaders: undefined,
        droppedHeaders: new Set([...HOP_BY_HOP, 'host', 'x-application-context', ...makings.ignoredHeaders]),
        rewrite: [],
        cloud,
      };
    },
  );
}
