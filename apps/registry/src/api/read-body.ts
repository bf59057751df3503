import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { CodedError, JsonTooLarge, messageOf, parseJson, readUpTo } from '#libs/core';
import type { Call } from './exchange.js';
import { readXml } from './xml.js';

/** The XML parser needs some thirty times the text's length in memory. Peers send their batches as JSON. */
const MAX_XML_BYTES = 64 * 1024;

/** The body, from JSON or XML. Throws `UNSUPPORTED_BODY`, `BODY_TOO_LARGE` or `INVALID_BODY`. */
export async function readBody({ headers, body }: Call, maxJsonBytes: number): Promise<unknown> {
  const type = headers['content-type'] ?? '';
  const format = /^(?:application|text)\/(json|xml)\s*(?:;|$)/i.exec(type)?.[1]?.toLowerCase();
  if (!format) throw new CodedError('UNSUPPORTED_BODY', 'The Content-Type must be application/json or application/xml');
  const maxBytes = format === 'xml' ? MAX_XML_BYTES : maxJsonBytes;
  if (Number(headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
  const bytes = await collect(body, maxBytes);
  const text = decode(headers['content-encoding'] === 'gzip' ? await unzip(bytes, maxBytes) : bytes);
  if (format === 'xml') return readXml(text);
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof JsonTooLarge)
      throw new CodedError('BODY_TOO_LARGE', `The body is too large: ${error.message}`);
    throw new CodedError('INVALID_BODY', `The body is not valid JSON: ${messageOf(error)}`);
  }
}

const tooLarge = (maxBytes: number): CodedError =>
  new CodedError('BODY_TOO_LARGE', `The body is larger than the limit of ${maxBytes} bytes`);

async function collect(body: Readable, maxBytes: number): Promise<Buffer> {
  const bytes = await readUpTo(body, maxBytes).catch(() => {
    throw new CodedError('INVALID_BODY', 'The body was cut short');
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
    throw new CodedError('INVALID_BODY', `The body is not valid gzip: ${messageOf(error)}`);
  }
}

/** A body is often a file sent with curl, and an editor may have saved that with a BOM, or as UTF-16 or Latin-1. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : bytes.toString('latin1');
}
