import type { IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { codeOf, JsonTooLarge, messageOf, parseJson } from '#libs/core';
import { HttpError } from '#libs/nest';
import { quote, type Span } from '../span.js';
import { readSpans, tooMuch } from './read-spans.js';

/** Both as sent and once unzipped. Reporters send at most 5 MB at a time. */
export const MAX_MESSAGE_BYTES = 10 * 1024 * 1024;

const FIRST_FIELD = 0x0a;

export const tooLarge = (): HttpError =>
  new HttpError(413, `A message may hold ${MAX_MESSAGE_BYTES} bytes at most. Send smaller batches.`);

async function unzip(body: Buffer, encoding: string = 'identity'): Promise<Buffer> {
  if (encoding.toLowerCase() === 'identity') return body;
  if (encoding.toLowerCase() !== 'gzip') {
    throw new HttpError(415, `Content-Encoding is ${quote(encoding)}, but must be gzip or absent.`);
  }
  try {
    return await promisify(gunzip)(body, { maxOutputLength: MAX_MESSAGE_BYTES });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge();
    throw new HttpError(400, `The body is not gzip: ${messageOf(error)}.`);
  }
}

const decodeJson = (body: Buffer): unknown => parseJson(new TextDecoder().decode(body));

/** The spans in the body of a `POST /api/v2/spans`. */
export async function decodeMessage(sent: Buffer, headers: IncomingHttpHeaders): Promise<Span[]> {
  const body = sent.length === 0 ? sent : await unzip(sent, headers['content-encoding']);
  if (body.length === 0) return [];
  const isProtobuf = /^application\/(x-)?protobuf/i.test(headers['content-type'] ?? '');
  const decode = isProtobuf ? (await import('./protobuf.js')).decodeProtobuf : decodeJson;
  let message: unknown;
  try {
    message = decode(body);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    if (error instanceof JsonTooLarge) throw tooMuch(error.message);
    throw new HttpError(400, `The body is not ${isProtobuf ? 'a protobuf ListOfSpans' : 'JSON'}: ${messageOf(error)}.`);
  }
  return readSpans(message);
}

/** The spans in a message from a broker. It has no label, but a ListOfSpans begins with the tag of its one field. */
export function decodeUnlabelled(body: Buffer): Promise<Span[]> {
  if (body.length > MAX_MESSAGE_BYTES) return Promise.reject(tooLarge());
  return decodeMessage(body, body[0] === FIRST_FIELD ? { 'content-type': 'application/x-protobuf' } : {});
}
