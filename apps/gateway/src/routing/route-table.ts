import { AntPattern } from '#libs/core';
import { below, guards, joinSegments, parsePath, type RequestPath, restOf, textOf } from '#libs/proxy';
import { CloudMatcher } from '../cloud/cloud-matcher.js';
import type { CloudRoutes } from '../cloud/cloud-routes.js';
import type { Asking } from '../cloud/predicates.js';
import type { Variables } from '../cloud/segment-pattern.js';
import { listRoutes, unignored } from './list-routes.js';
import { rewrite } from './rewrite.js';
import { RouteIndex } from './route-index.js';
import { type Route, segmentsOf } from './route.js';
import type { RoutingSettings } from './routing-settings.js';

export interface RouteMatch {
  readonly route: Route;
  /** The path after stripping and rewriting, still encoded. Empty when nothing is left. */
  readonly path: string;
  /** `zuul.prefix` and the segments that the route cut off: what `X-Forwarded-Prefix` reports. */
  readonly prefix: string;
  /** `zuul.prefix`, when it was left at the start of `path`. */
  readonly keptPrefix: string;
  /** What the predicates of a Spring Cloud Gateway route have captured. */
  readonly variables?: Variables;
}

export interface Resolution {
  /** The normalised path, without the `/zuul` entrance. */
  readonly path: RequestPath;
  readonly text: string;
  readonly match: RouteMatch | undefined;
}

/** Stands for a path that cannot be read. */
export const UNREADABLE: Resolution = {
  path: { segments: [], raw: [], lenient: [], endsWithSlash: true },
  text: '/',
  match: undefined,
};

/** A file that is only Spring Cloud Gateway's must not open every service, as Zuul does. */
export const isZuulInUse = (settings: RoutingSettings, cloud: CloudRoutes | undefined): boolean =>
  !cloud || Object.keys(settings.routes).length > 0;

/** The routes of one moment. A table never changes; a refresh makes a new one, and requests finish on theirs. */
export class RouteTable {
  readonly routes: readonly Route[];
  /** The routes by their pattern. Where predicates tell several with one pattern apart, the later ones add their id. */
  readonly byName = new Map<string, Route>();
  private readonly cloud: CloudMatcher | undefined;
  private readonly prefixSegments: number;
  private readonly index: RouteIndex;
  private readonly entrance: readonly string[];
  private readonly ignored: readonly AntPattern[];

  constructor(
    readonly settings: RoutingSettings,
    readonly services: readonly string[],
    ownName: string,
    cloud?: CloudRoutes,
  ) {
    const isZuul = isZuulInUse(settings, cloud);
    const ofZuul = isZuul ? listRoutes(settings, services, ownName) : [];
    const ofCloud = cloud?.routesWith(unignored(settings, services, ownName)) ?? [];
    this.routes = [...ofCloud, ...ofZuul];
    for (const route of this.routes) {
      let name = route.pattern.text;
      while (this.byName.has(name)) name += ` (${route.id})`;
      this.byName.set(name, route);
    }
    this.prefixSegments = segmentsOf(settings.prefix).length;
    this.index = new RouteIndex(ofZuul);
    this.entrance = segmentsOf(settings.servletPath);
    this.ignored = settings.ignoredPatterns.map((pattern) => new AntPattern(pattern));
    this.cloud = cloud && new CloudMatcher(ofCloud, this.ignored);
  }

  /**
   * Takes the path as the client sent it. Throws a 400 if it is malformed or climbs with `..`. Without a request, give
   * the route of interest: its predicates other than Path are then taken to hold, and those of other routes not to.
   */
  resolve(sentPath: string, asker?: Asking['request'] | Route): Resolution {
    const ofCloud = this.cloud?.resolve(sentPath, asker);
    if (ofCloud) return ofCloud;
    const whole = parsePath(sentPath, this.settings);
    const path = below(whole, this.entrance) ?? whole;
    const text = textOf(path);
    const route = this.isIgnored(path) ? undefined : this.index.find(path);
    return { path, text, match: route && this.strip(route, path) };
  }

  isIgnored(path: RequestPath): boolean {
    return this.ignored.some((pattern) => guards(pattern, path));
  }

  private strip(route: Route, sent: RequestPath): RouteMatch {
    const { raw, endsWithSlash } = sent;
    const { prefixSegments } = this;
    const cut = route.prefixSegments;
    const stripsPrefix = this.settings.stripPrefix && (raw.length > prefixSegments || endsWithSlash);
    const keptPrefix = stripsPrefix ? '' : joinSegments(raw, 0, prefixSegments);
    const stripped = keptPrefix + restOf(sent, cut);
    const path = route.rewrite.length > 0 ? rewrite(stripped, route.rewrite) : stripped;
    // However the client spelled it, a prefix without wildcards is reported as the route has it.
    return { route, path, prefix: route.hasPlainPrefix ? route.prefix : joinSegments(raw, 0, cut), keptPrefix };
  }
}
