import type { IncomingMessage } from 'node:http';
import { messageOf, parseJson, readUpTo } from '#libs/core';
import { HttpError } from '../http/replies.js';

const MOST_BYTES = 64 * 1024;

/** Reads JSON or a form. `curl -d '{...}'` labels JSON as a form, so the content decides and not the label. */
export async function readBody(request: IncomingMessage): Promise<unknown> {
  const bytes = await readUpTo(request, MOST_BYTES);
  if (!bytes) throw new HttpError(413, `The body is larger than the limit of ${MOST_BYTES} bytes`);
  const text = bytes.toString().trim();
  if (text === '') return undefined;
  if (/^[\w.-]+=/.test(text)) return Object.fromEntries(new URLSearchParams(text));
  try {
    return parseJson(text);
  } catch (error) {
    throw new HttpError(400, `The body is not JSON: ${messageOf(error)}`);
  }
}
