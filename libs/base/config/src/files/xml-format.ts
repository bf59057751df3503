import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { z } from 'zod';
import { messageOf } from '#libs/core';
import { brokenFile, lineAt, type Property } from '../property-source.js';

const entry = z.object({ key: z.string(), '#text': z.string().default('') });
const layout = z.object({ properties: z.union([z.object({ entry: z.array(entry).default([]) }), z.string()]) });

/** Reads Java's XML form of a properties file: `<properties><entry key="a">1</entry></properties>`. */
export function parseXmlProperties(file: string, text: string): Map<string, Property>[] {
  if (text.trim() === '') return [];
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw brokenFile(file, verdict.err.line, verdict.err.msg);
  const entityAt = text.indexOf('<!ENTITY');
  if (entityAt >= 0) throw brokenFile(file, lineAt(text, entityAt), 'it may not declare entities');

  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    trimValues: false,
    htmlEntities: true,
    isArray: (name) => name === 'entry',
  });
  let tree: unknown;
  try {
    tree = parser.parse(text);
  } catch (error) {
    throw brokenFile(file, 1, messageOf(error));
  }
  const { data } = layout.safeParse(tree);
  if (!data) throw brokenFile(file, 1, 'it must be a <properties> element that holds <entry key="..."> elements');
  const entries = typeof data.properties === 'string' ? [] : data.properties.entry;
  return [new Map(entries.map(({ key, '#text': value }) => [key, { value }]))];
}
