import { type Live, messageOf } from '#libs/core';
import { HttpError, type Platform, sendError, sendJson, type ServedRequest } from '#libs/service';
import { Context } from '../filters/context.js';
import { SignIn } from '../filters/optional/sign-in/sign-in.js';
import { GatewayError } from '../gateway-error.js';
import { publicPrefix } from '../proxy/forwarded-headers.js';
import type { LiveRoutes } from '../routing/live-routes.js';
import type { RouteTable } from '../routing/route-table.js';
import type { Route } from '../routing/route.js';
import type { ApiDocsSettings } from './api-docs-settings.js';
import { type Found, prefixOf, reachablePaths, throughGateway, withSignIn } from './api-document.js';
import { sendAsset } from './assets.js';
import { Catalogue } from './catalogue.js';

const NO_STORE = { 'cache-control': 'no-store' };

const queryOf = ({ request, path }: ServedRequest): string => request.url?.slice(path.length) ?? '';

/** Everything at and below `/swagger-ui`. */
export class DocsSite {
  private readonly catalogue: Catalogue;
  private readonly signIn: Live<SignIn>;

  constructor(
    private readonly platform: Platform,
    private readonly routes: LiveRoutes,
    rules: Live<ApiDocsSettings>,
  ) {
    this.catalogue = new Catalogue(platform, rules);
    this.signIn = platform.settings.derive((view) => new SignIn(view, platform.clock));
  }

  async serve(served: ServedRequest): Promise<void> {
    try {
      await this.answer(served);
    } catch (error) {
      if (error instanceof HttpError) return sendError(served.response, error);
      this.platform.logger('gateway').error('The API docs failed', error);
      sendError(served.response, new HttpError(500, "The gateway's log has the cause"));
    }
  }

  private async answer(served: ServedRequest): Promise<void> {
    const { request, response, path } = served;
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      response.setHeader('allow', 'GET, HEAD');
      throw new HttpError(405, 'The API docs take GET and HEAD');
    }
    // Relative, so that it holds behind a context path or another proxy.
    if (!path.startsWith('/swagger-ui/'))
      return void response.writeHead(302, { location: `swagger-ui/${queryOf(served)}` }).end();
    const name = path.slice('/swagger-ui/'.length) || 'index.html';
    if (name === 'services') return sendJson(response, 200, await this.services(), NO_STORE);
    if (name === 'document') return sendJson(response, 200, await this.document(served), NO_STORE);
    if (!(await sendAsset(name, response))) throw new HttpError(404, 'The API docs have no such file');
  }

  private async services(): Promise<object[]> {
    const listed = await this.catalogue.list(this.routes.table);
    return listed.map(({ name, route }) => ({ name, url: `document?route=${encodeURIComponent(route.pattern.text)}` }));
  }

  private async document(served: ServedRequest): Promise<object> {
    const { table } = this.routes;
    const pattern = new URLSearchParams(queryOf(served)).get('route');
    const route = table.routes.find((each) => each.pattern.text === pattern);
    if (!route) throw new HttpError(404, 'No route has this pattern');
    const found = await this.catalogue.fetch(route, table).catch((error: unknown) => {
      this.platform.logger('gateway').warn(`No API document from the route ${route.id}: ${messageOf(error)}`);
      throw new HttpError(502, `The service behind ${route.pattern.text} did not give its API document`);
    });
    if (!found) throw new HttpError(404, `The service behind ${route.pattern.text} has no API document`);
    await this.checkCaller(served, found, route, table);

    const prefix = prefixOf(route, table);
    const paths = reachablePaths(found, route, table);
    const asked = [...paths.values()].flatMap((path) =>
      this.signIn.current.methodsFor({ requestPath: table.resolve(prefix + path).path, route }),
    );
    const schemes = [...new Set(asked)].map(({ filterName, scheme }) => [`Gateway${filterName}`, scheme] as const);
    const server = publicPrefix(served.request.headers, served.contextPath, prefix);
    return withSignIn(throughGateway(found.document, paths, server), schemes);
  }

  /** Whoever would have to sign in to get the document through its route has to here as well. */
  private async checkCaller(served: ServedRequest, { at }: Found, route: Route, table: RouteTable): Promise<void> {
    const resolution = table.resolve(prefixOf(route, table) + (at.split('?', 1)[0] ?? ''));
    const methods = this.signIn.current.methodsFor({ requestPath: resolution.path, route });
    if (methods.length === 0) return;
    const context = new Context(served, resolution, { platform: this.platform, table, maxBufferedBytes: 0 });
    served.onClose = () => context.close();
    try {
      await this.signIn.current.check(context, methods);
    } catch (error) {
      if (!(error instanceof GatewayError)) throw error;
      for (const [name, value] of Object.entries(context.responseHeaders)) served.response.setHeader(name, value);
      throw new HttpError(error.status, error.message);
    }
  }
}
