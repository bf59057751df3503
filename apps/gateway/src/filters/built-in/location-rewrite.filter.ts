import { clientHost, publicPrefix } from '../../proxy/forwarded-headers.js';
import type { Context, GatewayFilter } from '../context.js';
import { placed } from '../order.js';

const firstOf = (header: string | string[] | undefined): string | undefined =>
  header?.toString().split(',', 1)[0]?.trim();
const sameMachine = (origin: string): string => origin.replace(/\/\/(localhost|\[::1\])(?=:|$)/, '//127.0.0.1');
const isBelow = (path: string, prefix: string): boolean => path === prefix || path.startsWith(`${prefix}/`);

/** Undoes what the route did to a path. Undefined if no path of this route leads there. */
function publicPath(path: string, { match, target, headers, served }: Context): string | undefined {
  const internal = (target?.kind === 'url' ? target.basePath : '') + (match?.keptPrefix ?? '');
  const prefix = publicPrefix(headers, served.contextPath, match?.prefix ?? '');
  const isPublicAlready = prefix !== '' && isBelow(path, prefix);
  if (internal === '' && isPublicAlready) return path;
  return isBelow(path, internal) ? prefix + path.slice(internal.length) || '/' : undefined;
}

/** Points a `Location` that names the chosen instance, or just a path on it, back at the gateway. */
export const locationRewriteFilter: GatewayFilter = {
  ...placed('post', 'LocationRewriteFilter'),
  run(context) {
    const { response, headers } = context;
    const written = response?.headers['location'];
    if (written === undefined || response?.origin === undefined) return;
    const location = [written].flat()[0] ?? '';
    // A path such as "next" or "../up" is right wherever the client stands.
    if (!/^(https?:)?\//i.test(location)) return;
    const url = URL.parse(location, response.origin);
    const chosen = URL.parse(response.origin);
    if (!url || !chosen || sameMachine(url.origin) !== sameMachine(chosen.origin)) return;
    const path = publicPath(url.pathname, context);
    if (path === undefined) return;

    const origin = `${firstOf(headers['x-forwarded-proto']) ?? 'http'}://${firstOf(headers['x-forwarded-host']) ?? clientHost(headers)}`;
    response.headers['location'] = origin + path + url.search + url.hash;
  },
};
