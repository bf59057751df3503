import { isUtf8 } from 'node:buffer';

/** Reads text as editors save it: UTF-8 with or without a byte-order mark, UTF-16 with one, or else ISO-8859-1. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  const body = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  return body.toString(isUtf8(body) ? 'utf8' : 'latin1');
}
