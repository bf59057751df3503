import { isLoopback } from '#libs/core';
import { clientHost, publicPrefix } from '../../proxy/forwarded-headers.js';
import type { Context, GatewayFilter } from '../context.js';
import { placed } from '../order.js';

const firstOf = (header: string | string[] | undefined): string | undefined =>
  header?.toString().split(',', 1)[0]?.trim();
const isBelow = (path: string, prefix: string): boolean => path === prefix || path.startsWith(`${prefix}/`);

/** Only the authority is parsed as a URL, which would encode the rest, and that must stay the bytes it is. */
const WHOLE_PATH = /^((?:https?:)?\/\/[^/?#]*)?(\/[^?#]*)?/i;

function isSameServer(authority: string, origin: string): boolean {
  const [named, chosen] = [URL.parse(authority || origin, origin), URL.parse(origin)];
  if (!named || !chosen || named.protocol !== chosen.protocol || named.port !== chosen.port) return false;
  // A server that builds links from the address it is bound to may name the wildcard.
  if (named.hostname === chosen.hostname || ['0.0.0.0', '[::]'].includes(named.hostname)) return true;
  return isLoopback(named.hostname) && isLoopback(chosen.hostname);
}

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
    const { response, headers } = context;
    const written = response?.headers['location'];
    if (written === undefined || response?.origin === undefined) return;
    const location = [written].flat()[0] ?? '';
    // A path such as "next" or "../up" is right wherever the client stands.
    const [start, authority = '', ownPath = ''] = WHOLE_PATH.exec(location) ?? [];
    if (!start || !(authority || ownPath) || !isSameServer(authority, response.origin)) return;
    const path = publicPath(ownPath || '/', context);
    if (path === undefined) return;

    const origin = `${firstOf(headers['x-forwarded-proto']) ?? 'http'}://${firstOf(headers['x-forwarded-host']) ?? clientHost(headers)}`;
    response.headers['location'] = origin + path + location.slice(start.length);
  },
};
