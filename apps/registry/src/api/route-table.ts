import type { Route } from './exchange.js';

export interface Match {
  readonly route: Route;
  /** For metrics: the route's whole pattern. */
  readonly pattern: string;
  readonly app: string;
  readonly id: string;
}

/** Finds the route for a path below `/eureka` or `/eureka/v2`. The first that fits wins. */
export class RouteTable {
  private readonly entries: readonly { route: Route; pattern: string; parts: readonly string[] }[];

  constructor(routes: readonly Route[]) {
    this.entries = routes.map((route) => ({ route, pattern: `/eureka/${route.path}`, parts: route.path.split('/') }));
  }

  /** The route, or else the methods that the path does have. Throws a URIError for a broken escape. */
  find(method: string, path: string): Match | { readonly allowed: string[] } {
    const all = path.split('/').filter((segment) => segment !== '');
    const segments = all
      .slice(all[1] === 'v2' ? 2 : 1)
      .map((one) => (one.includes('%') ? decodeURIComponent(one) : one));
    const allowed: string[] = [];
    for (const { route, pattern, parts } of this.entries) {
      if (parts.length !== segments.length) continue;
      if (!parts.every((part, index) => part.startsWith(':') || part === segments[index])) continue;
      if (route.method === (method === 'HEAD' ? 'GET' : method)) {
        const app = segments[parts.indexOf(':app')]?.toUpperCase() ?? '';
        return { route, pattern, app, id: segments[parts.indexOf(':id')] ?? '' };
      }
      if (!allowed.includes(route.method)) allowed.push(route.method);
    }
    return { allowed };
  }
}
