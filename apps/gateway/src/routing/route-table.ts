import { AntPattern } from '#libs/core';
import { below, guards, joinSegments, parsePath, type RequestPath, restOf, textOf } from '#libs/proxy';
import { listRoutes } from './list-routes.js';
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

/** The routes of one moment. A table never changes; a refresh makes a new one, and requests finish on theirs. */
export class RouteTable {
  readonly routes: readonly Route[];
  /** `zuul.prefix`, unless it is cut off. */
  readonly keptPrefix: string;
  private readonly prefixSegments: number;
  private readonly index: RouteIndex;
  private readonly entrance: readonly string[];
  private readonly ignored: readonly AntPattern[];

  constructor(
    readonly settings: RoutingSettings,
    readonly services: readonly string[],
    ownName: string,
  ) {
    this.routes = listRoutes(settings, services, ownName);
    this.prefixSegments = segmentsOf(settings.prefix).length;
    this.keptPrefix = settings.stripPrefix ? '' : joinSegments(segmentsOf(settings.prefix));
    this.index = new RouteIndex(this.routes);
    this.entrance = segmentsOf(settings.servletPath);
    this.ignored = settings.ignoredPatterns.map((pattern) => new AntPattern(pattern));
  }

  /** Takes the path as the client sent it. Throws a 400 if it is malformed or climbs with `..`. */
  resolve(sentPath: string): Resolution {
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
