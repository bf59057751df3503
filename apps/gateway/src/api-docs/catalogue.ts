import { AntPattern, type Live, messageOf, parseJson } from '#libs/core';
import type { HttpResponse } from '#libs/pool';
import type { Platform } from '#libs/service';
import { ServiceCredentials } from '../filters/optional/service-credentials.filter.js';
import { SideCalls } from '../proxy/side-calls.js';
import { guards, joinSegments, parsePath } from '../routing/request-path.js';
import type { RouteTable } from '../routing/route-table.js';
import { type Route, segmentsOf } from '../routing/route.js';
import { apiDocument, type Found, prefixOf, reachablePaths } from './api-document.js';
import type { ApiDocsSettings } from './api-docs-settings.js';

const LARGEST_DOCUMENT_BYTES = 8 * 2 ** 20;
const SERVICES_AT_ONCE = 16;
/** Long enough that reloading the page is no load on the services, and short enough to show one that has come up. */
const FRESH_MS = 3000;

interface Listed {
  readonly name: string;
  readonly route: Route;
}

async function readDocument({ status, body }: HttpResponse): Promise<Found['document'] | undefined> {
  const bytes = await body.bytes(LARGEST_DOCUMENT_BYTES);
  if (status !== 200) return undefined;
  try {
    return apiDocument.parse(parseJson(bytes.toString().replace(/^\uFEFF/, '')));
  } catch {
    // Many servers answer any path with their home page.
    return undefined;
  }
}

/** Where a route's service may be mounted: below the part of the route's path that it is sent, or at the root. */
function mountsOf(route: Route, table: RouteTable): string[] {
  const segments = segmentsOf(route.pattern.text);
  const kept = table.settings.stripPrefix ? [] : segments.slice(0, table.prefixSegments);
  const rest = segments.slice(table.prefixSegments + route.strippedSegments);
  const wildcard = rest.findIndex((segment) => /[*?{]/.test(segment));
  return [...new Set([joinSegments([...kept, ...rest.slice(0, Math.max(0, wildcard))]), ''])];
}

/** Finds out which routes lead to a service with an API document, by asking the services. */
export class Catalogue {
  private readonly calls: SideCalls;
  private readonly credentials: Live<ServiceCredentials>;
  private last: { table: RouteTable; rules: ApiDocsSettings; listed: Promise<Listed[]>; staleAtMs: number } | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly rules: Live<ApiDocsSettings>,
  ) {
    this.calls = new SideCalls(platform);
    this.credentials = platform.settings.derive((view) => new ServiceCredentials(view));
  }

  list(table: RouteTable): Promise<Listed[]> {
    const { clock } = this.platform;
    const rules = this.rules.current;
    const { last } = this;
    if (last?.table === table && last.rules === rules && clock.nowMs() < last.staleAtMs) return last.listed;
    const next = { table, rules, listed: this.survey(table), staleAtMs: Infinity };
    const expire = (): void => void (next.staleAtMs = clock.nowMs() + FRESH_MS);
    next.listed.then(expire, expire);
    return (this.last = next).listed;
  }

  /** Undefined if the service has no document, or it is not to be shown. Throws if the service gives no answer. */
  async fetch(route: Route, table: RouteTable): Promise<Found | undefined> {
    const { target } = route;
    const { locations, ignoredRoutes, timeout } = this.rules.current;
    if (target.kind === 'forward' || ignoredRoutes.includes(route.id)) return undefined;
    const headers = { accept: 'application/json, */*', ...this.credentials.current.for(route, target).headers };
    for (const at of mountsOf(route, table).flatMap((mount) => locations.map((location) => mount + location))) {
      if (this.isIgnored(prefixOf(route, table) + at, table)) continue;
      const document = await this.calls.send(target, { method: 'GET', path: at, headers }, timeout, readDocument);
      if (document) return { document, at };
    }
    return undefined;
  }

  private isIgnored(publicPath: string, { settings }: RouteTable): boolean {
    const path = parsePath(publicPath.split('?', 1)[0] ?? '', settings);
    return settings.ignoredPatterns.some((pattern) => guards(new AntPattern(pattern), path));
  }

  private async pathsOf(route: Route, table: RouteTable): Promise<string[]> {
    try {
      const found = await this.fetch(route, table);
      return found ? [...reachablePaths(found, route, table).keys()] : [];
    } catch (error) {
      this.platform.logger('gateway').debug(`No API document from the route ${route.id}: ${messageOf(error)}`);
      return [];
    }
  }

  /** A second route to a service is listed only if it reaches a path that the first does not. */
  private async survey(table: RouteTable): Promise<Listed[]> {
    const paths = new Map<Route, string[]>();
    const waiting = table.routes.values();
    const work = async (): Promise<void> => {
      for (const route of waiting) paths.set(route, await this.pathsOf(route, table));
    };
    await Promise.all(Array.from({ length: SERVICES_AT_ONCE }, work));

    const reached = new Set<string>();
    return table.routes.flatMap((route) => {
      const { size } = reached;
      for (const path of paths.get(route) ?? []) reached.add(`${route.location.toLowerCase()} ${path}`);
      // A URL is the gateway's own business, so its route's id stands for it.
      const name = route.target.kind === 'service' ? route.target.serviceId : route.id;
      return reached.size > size ? { name: `${name} (${route.pattern.text})`, route } : [];
    });
  }
}
