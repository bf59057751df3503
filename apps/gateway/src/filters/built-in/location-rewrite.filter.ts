import { publicPrefix, rewriteLocation } from '#libs/proxy';
import type { Context, GatewayFilter } from '../context.js';
import { placed } from '../order.js';

const isBelow = (path: string, prefix: string): boolean => path === prefix || path.startsWith(`${prefix}/`);

/** Undoes what the route did to a path. Undefined if no path of this route leads there. */
function publicPath(path: string, { match, target, headers, served }: Context): string | undefined {
  const internal = (target?.kind === 'url' ? target.basePath : '') + (match?.keptPrefix ?? '');
  const prefix = publicPrefix(headers, served.contextPath, match?.prefix ?? '');
  return isBelow(path, internal) ? prefix + path.slice(internal.length) || '/' : undefined;
}

/** Points a `Location` that names the chosen instance, or just a path on it, back at the gateway. */
export const locationRewriteFilter: GatewayFilter = {
  ...placed('post', 'LocationRewriteFilter'),
  run(context) {
    const { response, headers, route } = context;
    if (response?.headers['location'] !== undefined && !route?.cloud)
      rewriteLocation(response, headers, (path) => publicPath(path, context));
  },
};
