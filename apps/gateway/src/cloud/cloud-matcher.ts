import type { AntPattern } from '#libs/core';
import { guards, parsePath, restOf, textOf } from '#libs/proxy';
import { RouteIndex } from '../routing/route-index.js';
import type { Resolution } from '../routing/route-table.js';
import type { Route } from '../routing/route.js';
import { type CloudRules, filteredPath, PATH_RULES } from './cloud-route.js';
import type { Asking } from './predicates.js';
import type { Variables } from './segment-pattern.js';

const withoutEndSlash = (path: string): string => (path.endsWith('/') ? path.slice(0, -1) : path);

/** What the filters have cut from the start of a path, if that is all they did. */
function prefixBetween(sent: string, filtered: string): string {
  const [whole, end] = [withoutEndSlash(sent), withoutEndSlash(filtered)];
  return whole.endsWith(end) ? whole.slice(0, whole.length - end.length) : '';
}

/** The part of the route table that has predicates. Zuul's prefix and second entrance do not apply to it. */
export class CloudMatcher {
  private readonly index: RouteIndex;
  /** Patterns such as those for the actuator, which hide a name wherever in a path it stands. */
  private readonly ignoredAnywhere: readonly AntPattern[];

  constructor(
    routes: readonly Route[],
    private readonly ignored: readonly AntPattern[],
  ) {
    this.index = new RouteIndex(routes);
    this.ignoredAnywhere = ignored.filter(({ segments }) => segments[0] === '**');
  }

  /** Undefined if none of these routes takes the request. */
  resolve(sentPath: string, asker: Asking['request'] | Route | undefined): Resolution | undefined {
    const path = parsePath(sentPath, PATH_RULES);
    const request = asker && 'headers' in asker ? asker : undefined;
    const asking: Asking = { path, request: request ?? { headers: {} }, draws: undefined };
    let variables: Variables = {};
    const route = this.index.find(path, (candidate) => {
      const { matchesPath, conditions } = candidate.cloud as CloudRules;
      const captured: Variables = {};
      if (!matchesPath(asking, captured)) return false;
      const fits = request
        ? conditions.every((holds) => holds(asking, captured))
        : candidate === asker || conditions.length === 0;
      if (fits) variables = captured;
      return fits;
    });
    if (!route?.cloud) return undefined;

    const text = textOf(path);
    if (this.ignored.some((pattern) => guards(pattern, path))) return { path, text, match: undefined };
    const sent = restOf(path, 0) || '/';
    const filtered = filteredPath(route.cloud, sent, variables);
    if (route.target.kind !== 'forward' && this.hides(filtered)) return { path, text, match: undefined };
    return {
      path,
      text,
      match: { route, path: filtered, prefix: prefixBetween(sent, filtered), keptPrefix: '', variables },
    };
  }

  /** Filters can join the pieces of a harmless path into one that is hidden. */
  private hides(filtered: string): boolean {
    return this.ignoredAnywhere.some((pattern) => guards(pattern, parsePath(filtered, PATH_RULES)));
  }
}
