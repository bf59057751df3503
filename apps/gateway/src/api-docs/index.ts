import type { Platform, ServedRequest } from '#libs/service';
import type { LiveRoutes } from '../routing/live-routes.js';
import { apiDocsSettings } from './api-docs-settings.js';
import type { DocsSite } from './docs-site.js';

const OWN_PATHS = /^\/swagger-ui(\/|\.html$|$)/;

/** One Swagger UI for all routed services. The function returned says whether it has taken the request. */
export function apiDocs(platform: Platform, routes: LiveRoutes): (served: ServedRequest) => boolean {
  const rules = platform.settings.watch(apiDocsSettings);
  let site: Promise<DocsSite> | undefined;
  return (served) => {
    if (!OWN_PATHS.test(served.path) || !rules.current.enabled) return false;
    served.route = '/swagger-ui/**';
    site ??= import('./docs-site.js').then(({ DocsSite }) => new DocsSite(platform, routes, rules));
    site.then((loaded) => loaded.serve(served)).catch(() => served.response.destroy());
    return true;
  };
}
