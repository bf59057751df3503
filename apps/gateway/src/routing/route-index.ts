import type { RequestPath } from '#libs/proxy';
import type { Route } from './route.js';

interface Node {
  readonly children: Map<string, Node>;
  readonly routes: { readonly rank: number; readonly route: Route }[];
}

const fitsPattern = ({ pattern }: Route, { segments, endsWithSlash }: RequestPath): boolean =>
  pattern.matchesSegments(segments, endsWithSlash);

const newNode = (): Node => ({ children: new Map(), routes: [] });

/**
 * Finds the first route that matches without trying them all. Each route is filed under the literal segments that
 * its pattern starts with, so only the routes along the request's own path are candidates.
 */
export class RouteIndex {
  private readonly root = newNode();

  constructor(routes: readonly Route[]) {
    for (const [rank, route] of routes.entries()) {
      let node = this.root;
      for (const segment of route.pattern.segments) {
        if (/[*?]/.test(segment)) break;
        const child = node.children.get(segment) ?? newNode();
        node.children.set(segment, child);
        node = child;
      }
      node.routes.push({ rank, route });
    }
  }

  /** Of the routes that `fits` says yes to, the last is the one that is found. */
  find(path: RequestPath, fits: (route: Route, path: RequestPath) => boolean = fitsPattern): Route | undefined {
    const { segments } = path;
    let best: Node['routes'][number] | undefined;
    let node: Node | undefined = this.root;
    for (let depth = 0; node; node = node.children.get(segments[depth++] ?? '')) {
      for (const candidate of node.routes) {
        if (best && best.rank < candidate.rank) break;
        if (fits(candidate.route, path)) best = candidate;
      }
    }
    return best?.route;
  }
}
