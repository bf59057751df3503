import { z } from 'zod';
import { joinSegments } from '#libs/proxy';
import type { RouteTable } from '../routing/route-table.js';
import { type Route, segmentsOf } from '../routing/route.js';

/** OpenAPI 3 or Swagger 2. Only what has to be rewritten is looked at. */
export const apiDocument = z
  .looseObject({
    openapi: z.string().optional(),
    swagger: z.string().optional(),
    basePath: z.string().optional(),
    servers: z.array(z.looseObject({ url: z.string() })).optional(),
    paths: z.record(z.string(), z.unknown()),
    components: z.looseObject({ securitySchemes: z.looseObject({}).optional() }).optional(),
    securityDefinitions: z.looseObject({}).optional(),
  })
  .refine(({ openapi, swagger }) => openapi ?? swagger);

type ApiDocument = z.infer<typeof apiDocument>;

/** A service's document, and the path that it was found at. */
export interface Found {
  readonly document: ApiDocument;
  readonly at: string;
}

/** The path at the gateway that this route turns into `servicePath`, if there is one. */
function publicPathOf(servicePath: string, route: Route, table: RouteTable): string | undefined {
  const path = route.prefix + servicePath.slice(route.keptPrefix.length);
  try {
    const { match } = table.resolve(path, route);
    return match?.route === route && match.path === servicePath ? path : undefined;
  } catch {
    return undefined;
  }
}

/** What the service puts in front of its paths, less what the route's URL puts there already. */
function basePathOf({ document, at }: Found, { target }: Route): string {
  const own = target.kind === 'url' ? target.basePath : '';
  const written = (document.openapi ? document.servers?.[0]?.url : document.basePath) ?? '/';
  const base = joinSegments(segmentsOf(URL.parse(written, `http://service${own}${at}`)?.pathname ?? ''));
  return `${base}/`.startsWith(`${own}/`) ? base.slice(own.length) : base;
}

/** The document's paths that can be reached by this route: as the service knows each, and after the route's prefix. */
export function reachablePaths(found: Found, route: Route, table: RouteTable): Map<string, string> {
  const base = basePathOf(found, route);
  const pairs = Object.keys(found.document.paths).flatMap((path) => {
    const outside = path.startsWith('/') ? publicPathOf(base + path, route, table) : undefined;
    return outside === undefined ? [] : [[path, outside.slice(route.prefix.length)] as const];
  });
  return new Map(pairs);
}

/** A path or an operation may name servers of its own, which would lead "try it" past the gateway. */
function withoutServers(value: unknown, depth: number = 1): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).filter(([key]) => key !== 'servers');
  return Object.fromEntries(entries.map(([key, each]) => [key, depth > 0 ? withoutServers(each, depth - 1) : each]));
}

/** The document as the gateway's clients need it. `server` is the route's prefix as they see it. */
export function throughGateway(document: ApiDocument, paths: ReadonlyMap<string, string>, server: string): ApiDocument {
  const items = [...paths].map(([inside, outside]) => [outside, withoutServers(document.paths[inside])] as const);
  const place = document.openapi
    ? { servers: [{ url: server || '/', description: 'Through the gateway' }] }
    : { basePath: server || '/', host: undefined, schemes: undefined };
  return { ...document, ...place, paths: Object.fromEntries(items) };
}

type Scheme = Readonly<Record<string, string>>;

function asSwagger2(scheme: Scheme): Scheme {
  if (scheme['scheme'] === 'basic') return { type: 'basic' };
  const bearer = { type: 'apiKey', in: 'header', name: 'Authorization', description: 'Write "Bearer " before it' };
  return scheme['scheme'] === 'bearer' ? bearer : scheme;
}

/** Adds the gateway's ways of signing in, which gives the page its Authorize button. */
export function withSignIn(document: ApiDocument, schemes: readonly (readonly [string, Scheme])[]): ApiDocument {
  if (schemes.length === 0) return document;
  const security = schemes.map(([name]) => ({ [name]: [] }));
  if (!document.openapi) {
    const added = Object.fromEntries(schemes.map(([name, scheme]) => [name, asSwagger2(scheme)]));
    return { ...document, security, securityDefinitions: { ...document.securityDefinitions, ...added } };
  }
  const securitySchemes = { ...document.components?.securitySchemes, ...Object.fromEntries(schemes) };
  return { ...document, security, components: { ...document.components, securitySchemes } };
}
