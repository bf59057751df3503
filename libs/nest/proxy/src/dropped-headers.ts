import type { IncomingHttpHeaders } from 'node:http';
import type { HttpHeaders } from '#libs/core';

/** Headers that describe one connection. */
export const HOP_BY_HOP: ReadonlySet<string> = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
  'expect',
  '__proto__',
]);

/** With those that Zuul never copies. */
const NEVER_COPIED = [...HOP_BY_HOP, 'host', 'server', 'x-application-context'];

export function droppedHeaders(configured: readonly string[]): ReadonlySet<string> {
  return new Set([...NEVER_COPIED, ...configured]);
}

/** Copies the headers that may pass a proxy. `Connection` can name more that may not. */
export function passingHeaders(headers: IncomingHttpHeaders | HttpHeaders, dropped: ReadonlySet<string>): HttpHeaders {
  const { connection } = headers;
  const isUsual = connection === undefined || connection === 'keep-alive';
  const named = isUsual
    ? undefined
    : String(connection)
        .toLowerCase()
        .split(/\s*,\s*/);
  const passing: HttpHeaders = {};
  for (const name in headers) {
    const value = headers[name];
    if (value !== undefined && !dropped.has(name) && !named?.includes(name)) passing[name] = value;
  }
  return passing;
}
