import { isUtf8 } from 'node:buffer';

/** What Windows puts at 0x80 to 0x9f, where ISO-8859-1 has nothing printable. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Bytes that Western text in ISO-8859-1 does not have. */
const NOT_WESTERN = [
  /[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/, // a UTF-8 character
  /[\x80-\xff]{4}/, // a Cyrillic, Greek, Chinese or Korean word
  /[\x81-\x83\x8d\x8f\x90\x9d]|\xa8[\xa1-\xff]/, // kana in Shift JIS, or an accent in GBK
];

function utf16Of(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined;
}

/** Reads text as editors save it: UTF-8 with or without a byte-order mark, UTF-16 with one, or else ISO-8859-1. */
export function decodeText(bytes: Buffer): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const body = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  if (isUtf8(body)) return body.toString();
  return body.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

/**
 * The line to blame when `decodeText` would garble a setting: the file is in a Cyrillic or an Asian code page, or is
 * UTF-8 with a stray byte. Comments may hold anything.
 */
export function garbledLine(bytes: Buffer): number | undefined {
  if (utf16Of(bytes) || isUtf8(bytes)) return undefined;
  const lines = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r\n?|\n/);
  const garbledAt = lines.findIndex((line) => !/^\s*[#!]/.test(line) && NOT_WESTERN.some((sign) => sign.test(line)));
  if (garbledAt < 0) return undefined;
  const isInvalid = (line: string = ''): boolean => !isUtf8(Buffer.from(line, 'latin1'));
  return 1 + (isInvalid(lines[garbledAt]) ? garbledAt : lines.findIndex((line) => isInvalid(line)));
}
