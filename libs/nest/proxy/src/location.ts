import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from '#libs/core';
import { clientHost } from './forwarded-headers.js';
import type { Reply } from './reply.js';

const firstOf = (header: string | string[] | undefined): string | undefined =>
  header?.toString().split(',', 1)[0]?.trim();

/** Only the authority is parsed as a URL, which would encode the rest, and that must stay the bytes it is. */
const WHOLE_PATH = /^((?:https?:)?\/\/[^/?#]*)?(\/[^?#]*)?/i;

function isSameServer(authority: string, origin: string): boolean {
  const [named, chosen] = [URL.parse(authority || origin, origin), URL.parse(origin)];
  if (!named || !chosen || named.protocol !== chosen.protocol || named.port !== chosen.port) return false;
  // A server that builds links from the address it is bound to may name the wildcard.
  if (named.hostname === chosen.hostname || ['0.0.0.0', '[::]'].includes(named.hostname)) return true;
  return isLoopback(named.hostname) && isLoopback(chosen.hostname);
}

/**
 * Points a `Location` that names the reply's origin, or just a path on it, back at the proxy. `publicPath` gives the
 * path by which the client gets there, or undefined if there is none.
 */
export function rewriteLocation(
  reply: Reply,
  incoming: IncomingHttpHeaders,
  publicPath: (path: string) => string | undefined,
): void {
  const written = reply.headers['location'];
  if (written === undefined || reply.origin === undefined) return;
  const location = [written].flat()[0] ?? '';
  // A path such as "next" or "../up" is right wherever the client stands.
  const [start, authority = '', ownPath = ''] = WHOLE_PATH.exec(location) ?? [];
  if (!start || !(authority || ownPath) || !isSameServer(authority, reply.origin)) return;
  const path = publicPath(ownPath || '/');
  if (path === undefined) return;

  const origin = `${firstOf(incoming['x-forwarded-proto']) ?? 'http'}://${firstOf(incoming['x-forwarded-host']) ?? clientHost(incoming)}`;
  reply.headers['location'] = origin + path + location.slice(start.length);
}
