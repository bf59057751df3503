import { Readable } from 'node:stream';
import type { Reply } from '#libs/proxy';
import type { Answer } from './filter.js';

function encode(body: Answer['body']): [content: Buffer | Readable, type?: string] {
  if (body === undefined || body === null) return [Buffer.alloc(0)];
  if (typeof body === 'string') return [Buffer.from(body), 'text/plain;charset=UTF-8'];
  if (body instanceof Readable) return [body, 'application/octet-stream'];
  if (body instanceof Uint8Array)
    return [Buffer.from(body.buffer, body.byteOffset, body.length), 'application/octet-stream'];
  return [Buffer.from(JSON.stringify(body)), 'application/json'];
}

export function replyOf({ status = 200, headers = {}, body }: Answer): Reply {
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new RangeError(`The status is ${status}, but must be a whole number from 200 to 599`);
  }
  const [content, type] = encode(body);
  const named = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  return { status, headers: { ...(type && { 'content-type': type }), ...Object.fromEntries(named) }, body: content };
}
