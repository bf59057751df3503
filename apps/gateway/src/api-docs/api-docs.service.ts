import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Live, messageOf } from '#libs/core';
import { HttpError, Logs, type ServedRequest } from '#libs/nest';
import { Context } from '../filters/context.js';
import { SignIn } from '../filters/optional/sign-in/sign-in.js';
import { LiveRoutes } from '../routing/live-routes.js';
import type { RouteTable } from '../routing/route-table.js';
import type { Route } from '../routing/route.js';
import type { DocsRequest } from './api-docs.middleware.js';
import { type Found, reachablePaths, throughGateway, withSignIn } from './api-document.js';
import { Catalogue } from './catalogue.js';

/** The services' API documents, as the gateway's clients need them. */
@Injectable()
export class ApiDocsService {
  private readonly signIn: Live<SignIn>;

  constructor(
    private readonly routes: LiveRoutes,
    private readonly catalogue: Catalogue,
    private readonly logs: Logs,
    settings: Settings,
    clock: Clock,
  ) {
    this.signIn = settings.derive((view) => new SignIn(view, clock));
  }

  async services(): Promise<object[]> {
    const listed = await this.catalogue.list(this.routes.table);
    return listed.map(({ name, key }) => ({ name, url: `document?route=${encodeURIComponent(key)}` }));
  }

  async document(pattern: string | undefined, { served, prefix }: DocsRequest): Promise<object> {
    const { table } = this.routes;
    const route = table.byName.get(pattern ?? '');
    if (!route) throw new HttpError(404, 'No route has this pattern');
    const found = await this.catalogue.fetch(route, table).catch((error: unknown) => {
      this.logs.logger('gateway').warn(`No API document from the route ${route.id}: ${messageOf(error)}`);
      throw new HttpError(502, `The service behind ${route.pattern.text} did not give its API document`);
    });
    if (!found) throw new HttpError(404, `The service behind ${route.pattern.text} has no API document`);
    await this.checkCaller(served, found, route, table);

    const paths = reachablePaths(found, route, table);
    const asked = [...paths.values()].flatMap((path) =>
      this.signIn.current.methodsFor({ requestPath: table.resolve(route.prefix + path, route).path, route }),
    );
    const schemes = [...new Set(asked)].map(({ filterName, scheme }) => [`Gateway${filterName}`, scheme] as const);
    return withSignIn(throughGateway(found.document, paths, prefix + route.prefix), schemes);
  }

  /** Whoever would have to sign in to get the document through its route has to here as well. */
  private async checkCaller(served: ServedRequest, { at }: Found, route: Route, table: RouteTable): Promise<void> {
    const resolution = table.resolve(route.prefix + (at.split('?', 1)[0] ?? ''), route);
    const methods = this.signIn.current.methodsFor({ requestPath: resolution.path, route });
    if (methods.length === 0) return;
    const context = new Context(served, resolution, table.settings, this.logs);
    served.onClose = () => context.close();
    try {
      await this.signIn.current.check(context, methods);
    } catch (error) {
      for (const [name, value] of Object.entries(context.responseHeaders)) served.response.setHeader(name, value);
      throw error;
    }
  }
}
