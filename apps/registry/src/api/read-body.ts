import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { JsonTooLarge, messageOf, parseJson, readUpTo } from '#libs/core';
import { HttpError } from '#libs/nest';
import { readXml } from './xml.js';

/** The XML parser needs some thirty times the text's length in memory. Peers send their batches as JSON. */
const MAX_XML_BYTES = 64 * 1024;

/** Clients label a request without a body as they like, and each operation has its own limit, so Fastify reads none. */
export function leaveBodiesUnread(app: NestFastifyApplication): void {
  for (const method of ['POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS']) {
    app.getHttpAdapter().getInstance().addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
}

/** The body, from JSON or XML. */
export async function readBody(request: IncomingMessage, maxJsonBytes: number): Promise<unknown> {
  const { headers } = request;
  const type = headers['content-type'] ?? '';
  const format = /^(?:application|text)\/(json|xml)\s*(?:;|$)/i.exec(type)?.[1]?.toLowerCase();
  if (!format) throw new HttpError(415, 'The Content-Type must be application/json or application/xml');
  const maxBytes = format === 'xml' ? MAX_XML_BYTES : maxJsonBytes;
  if (Number(headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
  const bytes = await collect(request, maxBytes);
  const text = decode(headers['content-encoding'] === 'gzip' ? await unzip(bytes, maxBytes) : bytes);
  if (format === 'xml') return readXml(text);
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof JsonTooLarge) throw new HttpError(413, `The body is too large: ${error.message}`);
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(error)}`);
  }
}

const tooLarge = (maxBytes: number): HttpError =>
  new HttpError(413, `The body is larger than the limit of ${maxBytes} bytes`);

async function collect(body: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const bytes = await readUpTo(body, maxBytes).catch(() => {
    throw new HttpError(400, 'The body was cut short');
  });
  if (bytes) return bytes;
  // A client that is still sending would not get to read the refusal.
  body.resume();
  throw tooLarge(maxBytes);
}

async function unzip(body: Buffer, maxBytes: number): Promise<Buffer> {
  try {
    return await promisify(gunzip)(body, { maxOutputLength: maxBytes });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(maxBytes);
    throw new HttpError(400, `The body is not valid gzip: ${messageOf(error)}`);
  }
}

/** A body is often a file sent with curl, and an editor may have saved that with a BOM, or as UTF-16 or Latin-1. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : bytes.toString('latin1');
}
