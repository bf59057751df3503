import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#xd;',
};
const NOT_IN_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escapeText = (text: string): string =>
  text.replace(/[&<>"\r]/g, (character) => ENTITIES[character] ?? '').replace(NOT_IN_XML, '\ufffd');

/** A metadata key may be any text, and an element's name may not. This is the escaping of Eureka's XML library. */
function escapeName(name: string): string {
  return name.replace(/^[^A-Za-z]|[^A-Za-z0-9.-]/g, (character) => {
    if (character === '_') return '__';
    return character === '$' ? '_-' : `_.${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

function unescapeName(name: string): string {
  return name.replace(/__|_-|_\.([0-9a-f]{4})/g, (escape, code?: string) => {
    if (code) return String.fromCharCode(parseInt(code, 16));
    return escape === '__' ? '_' : '$';
  });
}

function writeMetadata(map: Readonly<Record<string, string>>): string {
  if ('@class' in map) return `<metadata class="${escapeText(map['@class'] ?? '')}"/>`;
  const entries = Object.entries(map).filter(([key]) => key !== '');
  return `<metadata>${entries.map(([key, value]) => writeXml(escapeName(key), value)).join('')}</metadata>`;
}

/** Writes Eureka's JSON shapes as XML: `@name` is an attribute, `$` the text, and a list a repeated element. */
export function writeXml(name: string, value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => writeXml(name, item)).join('');
  if (typeof value === 'string') return `<${name}>${escapeText(value)}</${name}>`;
  if (typeof value === 'number' || typeof value === 'boolean') return `<${name}>${value}</${name}>`;
  if (typeof value !== 'object' || value === null) return '';
  if (name === 'metadata') return writeMetadata(value as Record<string, string>);
  let attributes = '';
  let content = '';
  for (const [key, child] of Object.entries(value)) {
    if (key.startsWith('@')) attributes += ` ${key.slice(1)}="${escapeText(String(child))}"`;
    else if (key === '$') content += escapeText(String(child));
    else content += writeXml(key === 'overriddenStatus' ? 'overriddenstatus' : key, child);
  }
  return `<${name}${attributes}>${content}</${name}>`;
}

const TAG_MARK = '#';

function withPlainNames(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [unescapeName(key.replace(TAG_MARK, '')), withPlainNames(child)]),
  );
}

/** Reads XML into the shapes that JSON would give. */
export async function readXml(text: string): Promise<unknown> {
  // A document type can define entities that expand without bound, and no Eureka client sends one.
  if (/<!DOCTYPE/i.test(text)) throw new HttpError(400, 'The XML body must not have a DOCTYPE');
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    textNodeName: '$',
    parseTagValue: false,
    htmlEntities: true,
    // The parser renames or refuses an element called `valueOf` or `constructor`, and metadata may have such keys.
    transformTagName: (name) => (name.startsWith(TAG_MARK) ? name : TAG_MARK + name),
  });
  try {
    return withPlainNames(parser.parse(text, true));
  } catch (error) {
    throw new HttpError(400, `The body is not valid XML: ${messageOf(error)}`);
  }
}
