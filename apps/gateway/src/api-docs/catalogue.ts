import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Live, messageOf, tryParseJson } from '#libs/core';
import type { HttpResponse } from '#libs/pool';
import { Logs } from '#libs/nest';
import { joinSegments, parsePath } from '#libs/proxy';
import { unsampled } from '#libs/tracing';
import { ServiceCredentials } from '../filters/optional/service-credentials.filter.js';
import { SideCalls } from '../proxy/side-calls.js';
import type { RouteTable } from '../routing/route-table.js';
import { type Route, segmentsOf } from '../routing/route.js';
import { apiDocument, type Found, reachablePaths } from './api-document.js';
import { type ApiDocsSettings, apiDocsSettings } from './api-docs-settings.js';

const LARGEST_DOCUMENT_BYTES = 8 * 2 ** 20;
const SERVICES_AT_ONCE = 16;
/** Long enough that reloading the page is no load on the services, and short enough to show one that has come up. */
const FRESH_MS = 3000;

interface Listed {
  readonly name: string;
  /** The route's name in the table. */
  readonly key: string;
}

async function readDocument({ status, body }: HttpResponse): Promise<Found['document'] | undefined> {
  const bytes = await body.bytes(LARGEST_DOCUMENT_BYTES);
  if (status !== 200) return undefined;
  // Many servers answer any path with their home page.
  return apiDocument.safeParse(tryParseJson(bytes.toString().replace(/^\uFEFF/, ''))).data;
}

/** Where a route's service may be mounted: below the part of the route's path that it is sent, or at the root. */
function mountsOf(route: Route): string[] {
  const rest = segmentsOf(route.pattern.text).slice(route.prefixSegments);
  const wildcard = rest.findIndex((segment) => /[*?{]/.test(segment));
  return [...new Set([route.keptPrefix + joinSegments(rest, 0, wildcard), ''])];
}

/** Finds out which routes lead to a service with an API document, by asking the services. */
@Injectable()
export class Catalogue {
  private readonly rules: Live<ApiDocsSettings>;
  private readonly credentials: Live<ServiceCredentials>;
  private last: { table: RouteTable; rules: ApiDocsSettings; listed: Promise<Listed[]>; staleAtMs: number } | undefined;

  constructor(
    private readonly calls: SideCalls,
    private readonly clock: Clock,
    private readonly logs: Logs,
    settings: Settings,
  ) {
    this.rules = settings.watch(apiDocsSettings);
    this.credentials = settings.derive((view) => new ServiceCredentials(view));
  }

  list(table: RouteTable): Promise<Listed[]> {
    const rules = this.rules.current;
    const { last, clock } = this;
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
    const credentials = this.credentials.current.for(route, target).headers;
    const headers = { ...unsampled(), accept: 'application/json, */*', ...credentials };
    for (const at of mountsOf(route).flatMap((mount) => locations.map((location) => mount + location))) {
      if (table.isIgnored(parsePath((route.prefix + at).split('?', 1)[0] ?? '', table.settings))) continue;
      const document = await this.calls.send(target, { method: 'GET', path: at, headers }, timeout, readDocument);
      if (document) return { document, at };
    }
    return undefined;
  }

  private async pathsOf(route: Route, table: RouteTable): Promise<string[]> {
    try {
      const found = await this.fetch(route, table);
      return found ? [...reachablePaths(found, route, table).keys()] : [];
    } catch (error) {
      this.logs.logger('gateway').debug(`No API document from the route ${route.id}: ${messageOf(error)}`);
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
    return [...table.byName].flatMap(([key, route]) => {
      const { size } = reached;
      for (const path of paths.get(route) ?? []) reached.add(`${route.location.toLowerCase()} ${path}`);
      // A URL is the gateway's own business, so its route's id stands for it.
      const name = route.target.kind === 'service' ? route.target.serviceId : route.id;
      return reached.size > size ? { name: `${name} (${route.pattern.text})`, key } : [];
    });
  }
}
