import type { HttpHeaders } from '#libs/core';
import { broken } from '../transport-error.js';

export interface ResponseHead {
  readonly status: number;
  /** Names are in lower case, and a repeated header is a list. */
  readonly headers: HttpHeaders;
  /** How the body ends: after so many bytes, with its last chunk, or when the host closes the connection. */
  readonly framing: number | 'chunked' | 'until-close';
  readonly keepsAlive: boolean;
}

/** A status line, and headers that each start with the line break before them. */
const HEAD =
  /^HTTP\/1\.[01] [1-9]\d\d(?: [\t\x20-\x7e\x80-\xff]*)?(?:\r\n[\w!#$%&'*+.^`|~-]+:[\t\x20-\x7e\x80-\xff]*)*$/;

const isBlank = (character: string | undefined): boolean => character === ' ' || character === '\t';

/** Not `trim`, which would also cut the byte 0xA0 from the end of a value in UTF-8. */
function valueBetween(text: string, start: number, end: number): string {
  while (start < end && isBlank(text[start])) start++;
  while (end > start && isBlank(text[end - 1])) end--;
  return text.slice(start, end);
}

function headersOf(text: string): HttpHeaders {
  const headers: HttpHeaders = {};
  for (let lineBreak = text.indexOf('\r'); lineBreak >= 0;) {
    const colon = text.indexOf(':', lineBreak);
    const name = text.slice(lineBreak + 2, colon).toLowerCase();
    lineBreak = text.indexOf('\r', colon);
    const value = valueBetween(text, colon + 1, lineBreak < 0 ? text.length : lineBreak);
    const before = headers[name];
    if (Array.isArray(before)) before.push(value);
    else headers[name] = typeof before === 'string' ? [before, value] : value;
  }
  return headers;
}

/** A reply whose end is in doubt is refused, since its rest could pass for the reply to the next request. */
function framingOf({ 'content-length': length, 'transfer-encoding': coding }: HttpHeaders): ResponseHead['framing'] {
  if (coding !== undefined) {
    if (length !== undefined) throw broken('the reply has both a content-length and a transfer-encoding');
    if (String(coding).toLowerCase() !== 'chunked')
      throw broken('the reply has a transfer-encoding other than chunked');
    return 'chunked';
  }
  if (length === undefined) return 'until-close';
  if (!/^\d{1,15}$/.test(String(length))) throw broken('the content-length of the reply is not one whole number');
  return Number(length);
}

/** Reads the Latin-1 text that comes before a reply's empty line. Throws CONNECTION_BROKEN if it is not HTTP/1.x. */
export function parseResponseHead(text: string): ResponseHead {
  if (!HEAD.test(text)) throw broken('the status line or a header of the reply is not HTTP/1.1');
  const headers = headersOf(text);
  const connection = String(headers['connection'] ?? '');
  const keepsAlive = !/close/i.test(connection) && (text.startsWith('HTTP/1.1') || /keep-alive/i.test(connection));
  return { status: Number(text.slice(9, 12)), headers, framing: framingOf(headers), keepsAlive };
}
