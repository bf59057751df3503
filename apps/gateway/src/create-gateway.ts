import { ribbonSettings } from '#libs/client';
import { fixed } from '#libs/core';
import type { Platform, RequestHandler } from '#libs/service';
import { apiDocs } from './api-docs/index.js';
import { Fallbacks } from './fallbacks/fallbacks.js';
import { locationRewriteFilter } from './filters/built-in/location-rewrite.filter.js';
import { notFoundFilter } from './filters/built-in/not-found.filter.js';
import { preDecorationFilter } from './filters/built-in/pre-decoration.filter.js';
import { ribbonRoutingFilter } from './filters/built-in/ribbon-routing.filter.js';
import { sendErrorFilter } from './filters/built-in/send-error.filter.js';
import { sendForwardFilter } from './filters/built-in/send-forward.filter.js';
import { sendResponseFilter } from './filters/built-in/send-response.filter.js';
import { simpleHostRoutingFilter } from './filters/built-in/simple-host-routing.filter.js';
import { FilterSet } from './filters/filter-set.js';
import { optionalFilters } from './filters/optional/index.js';
import { Gateway } from './gateway.js';
import { proxySettings, tlsOptions } from './proxy/proxy-settings.js';
import { ServiceCommands } from './proxy/service-commands.js';
import { expectShortLivedObjects } from './proxy/short-lived-objects.js';
import { LiveRoutes } from './routing/live-routes.js';
import { routesEndpoints } from './routing/routes-endpoints.js';
import { UserFilters } from './user-filters/user-filters.js';

/** Reads the settings of each configured service now, so that a wrong one stops the start and not a request. */
function prepareServices({ settings, outbound }: Platform, routes: LiveRoutes, commands: ServiceCommands): void {
  const { enabled: isEager } = settings.bind(proxySettings).ribbon.eagerLoad;
  for (const { target } of routes.table.routes) {
    if (target.kind !== 'service') continue;
    ribbonSettings(settings, target.serviceId);
    if (!isEager) continue;
    commands.of(target.serviceId);
    outbound.service(target.serviceId).refresh();
  }
}

/** Puts the gateway together. `local` serves the gateway's own paths. */
export async function createGateway(platform: Platform, local: RequestHandler): Promise<RequestHandler> {
  const { settings, outbound } = platform;
  const routes = new LiveRoutes(platform);
  const commands = new ServiceCommands(platform);
  const userFilters = new UserFilters(platform);
  const fallbacks = new Fallbacks(platform, userFilters);
  const failureStatuses = settings.derive((view) => new Set(view.bind(proxySettings).failureStatuses));
  outbound.useTls(settings.derive((view) => tlsOptions(view.bind(proxySettings))));
  prepareServices(platform, routes, commands);

  const builtIn = [
    preDecorationFilter,
    ribbonRoutingFilter({ outbound, commands, fallbacks, failureStatuses }),
    simpleHostRoutingFilter(platform),
    sendForwardFilter(local),
    notFoundFilter,
    locationRewriteFilter,
    sendResponseFilter,
    sendErrorFilter,
  ];
  const filters = new FilterSet([fixed(builtIn), ...optionalFilters(platform, userFilters), userFilters], settings);
  await userFilters.start();
  for (const endpoint of [...routesEndpoints(routes), filters.endpoint]) platform.addEndpoint(endpoint);

  platform.onListening(expectShortLivedObjects);

  const gateway = new Gateway(platform, routes, filters);
  const servesDocs = apiDocs(platform, routes);
  return (served) => {
    if (!servesDocs(served)) void gateway.handle(served);
  };
}
