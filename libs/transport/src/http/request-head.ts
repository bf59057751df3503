import type { Readable } from 'node:stream';
import type { HttpHeaders } from '#libs/core';
import { invalidRequest } from '../transport-error.js';

export interface HttpRequest {
  readonly method: string;
  /** The path and query, sent exactly as given. */
  readonly path: string;
  readonly headers: HttpHeaders;
  readonly body?: Buffer | Readable;
  /** A protocol to switch to, such as `websocket`. */
  readonly upgrade?: string;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const PATH = /^\/[\x21-\x7e\x80-\xff]*$/;
const VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

/** These say where a message ends, or belong to the connection. Copied from a caller, they could forge a request. */
const OURS = /^(?:host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/i;

export const METHODS_WITH_BODY: ReadonlySet<string> = new Set(['POST', 'PUT', 'PATCH']);

/** Names that have passed the checks. The same few come with every request. */
const checkedNames = new Set<string>();
const MOST_CHECKED_NAMES = 200;

function isCallers(name: string): boolean {
  if (checkedNames.has(name)) return true;
  if (OURS.test(name)) return false;
  if (!TOKEN.test(name)) throw invalidRequest(`${JSON.stringify(name)} is not a header name`);
  if (checkedNames.size === MOST_CHECKED_NAMES) checkedNames.clear();
  checkedNames.add(name);
  return true;
}

function line(name: string, value: string): string {
  if (!VALUE.test(value)) throw invalidRequest(`the header ${name} has a character that HTTP does not allow`);
  return `${name}: ${value}\r\n`;
}

/** The bytes in the body. Undefined for a stream that does not announce them, which is then sent in chunks. */
export function bodyLength({ body, headers }: HttpRequest): number | undefined {
  if (body === undefined) return 0;
  if (Buffer.isBuffer(body)) return body.length;
  const announced = headers['content-length']?.toString();
  if (announced === undefined) return undefined;
  if (!/^\d{1,15}$/.test(announced)) throw invalidRequest(`its content-length is ${JSON.stringify(announced)}`);
  return Number(announced);
}

/** The request line and headers, to be written as Latin-1. Throws INVALID_REQUEST for what HTTP cannot carry. */
export function requestHead(request: HttpRequest, defaultHost: string): string {
  const { method, path, headers, upgrade } = request;
  if (!TOKEN.test(method) || method === 'CONNECT') throw invalidRequest(`its method is ${JSON.stringify(method)}`);
  if (!PATH.test(path)) throw invalidRequest('its path must start with / and have no space or control character');

  let head = `${method} ${path} HTTP/1.1\r\n${line('host', String(headers['host'] ?? defaultHost))}`;
  for (const name in headers) {
    const value = headers[name];
    if (value === undefined || !isCallers(name)) continue;
    if (Array.isArray(value)) for (const one of value) head += line(name, one);
    else head += line(name, value);
  }
  if (upgrade !== undefined) head += `connection: upgrade\r\n${line('upgrade', upgrade)}`;

  const length = bodyLength(request);
  if (length === undefined) head += 'transfer-encoding: chunked\r\n';
  else if (length > 0 || METHODS_WITH_BODY.has(method)) head += `content-length: ${length}\r\n`;
  return `${head}\r\n`;
}
