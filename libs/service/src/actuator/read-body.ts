import type { IncomingMessage } from 'node:http';
import { messageOf, parseJson } from '#libs/core';
import { HttpError } from '../http/replies.js';

const MOST_BYTES = 64 * 1024;

/** Reads JSON or a form. `curl -d '{...}'` labels JSON as a form, so the content decides and not the label. */
export async function readBody(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MOST_BYTES) throw new HttpError(413, `The body is larger than the limit of ${MOST_BYTES} bytes`);
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString().trim();
  if (text === '') return undefined;
  if (/^[\w.-]+=/.test(text)) return Object.fromEntries(new URLSearchParams(text));
  try {
    return parseJson(text);
  } catch (error) {
    throw new HttpError(400, `The body is not JSON: ${messageOf(error)}`);
  }
}
