import { brokenFile, placeOf, type Property, type PropertySource } from '../property-source.js';
import { MAX_EXPANDED_CHARACTERS, MAX_VALUES } from './limits.js';

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', r: '\r', n: '\n', f: '\f' };
const KEY_AND_SEPARATOR = /^((?:[^\\=: \t\f]|\\.)*)[ \t\f]*[=:]?[ \t\f]*/s;

const unindent = (line: string): string => line.replace(/^[ \t\f]+/, '');

function continues(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

/** `#---` splits documents, except inside a block of comments, where it is only a ruler. */
function isDocumentBreak(lines: readonly string[], at: number): boolean {
  const line = lines[at] ?? '';
  if (!/^[#!]---[ \t\f]*$/.test(line)) return false;
  return [lines[at - 1], lines[at + 1]].every((neighbour = '') => unindent(neighbour)[0] !== line[0]);
}

/** Reads a Java `.properties` file, whose lines end in LF, into its documents. */
export function parseProperties(file: string, text: string): Map<string, Property>[] {
  const lines = text.split('\n');
  let properties = new Map<string, Property>();
  const documents = [properties];
  let [listItems, listCharacters] = [0, 0];
  for (let at = 0; at < lines.length; at++) {
    if (isDocumentBreak(lines, at)) documents.push((properties = new Map<string, Property>()));
    const written = lines[at] ?? '';
    let part = unindent(written);
    if (part === '' || part.startsWith('#') || part.startsWith('!')) continue;
    const lineNumber = at + 1;
    const indent = written.length - part.length;
    let line = '';
    for (; continues(part); part = unindent(lines[++at] ?? '')) line += part.slice(0, -1);
    line += part;

    const unescape = (escaped: string): string =>
      escaped.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, code: string) => {
        if (code === 'u') throw brokenFile(file, lineNumber, '\\u needs four hex digits. Write a backslash as \\\\');
        return code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code);
      });
    const [head = '', escapedKey = ''] = KEY_AND_SEPARATOR.exec(line) ?? [];
    const [key, value] = [unescape(escapedKey), line.slice(head.length)];
    const origin = `${lineNumber}:${indent + head.length + 1}`;
    if (key.endsWith('[]')) {
      const items = value.split(/(?<!\\),/);
      listItems += items.length;
      listCharacters += items.length * key.length;
      if (listItems > MAX_VALUES) throw brokenFile(file, lineNumber, `it expands to more than ${MAX_VALUES} values`);
      if (listCharacters > MAX_EXPANDED_CHARACTERS) throw brokenFile(file, lineNumber, 'it expands to more than 8 MB');
      items.forEach((item, index) => {
        properties.set(`${key.slice(0, -2)}[${index}]`, { value: unescape(unindent(item)), origin });
      });
    } else if (key !== '') properties.set(key, { value: unescape(value), origin });
  }
  return documents;
}

/** Java keeps the quotes of `a="b"` as part of the value. So does Tarmac, but with a warning for each. */
export function quotedValues(sources: readonly PropertySource[]): string[] {
  return sources
    .filter(({ name }) => /\.properties\b/.test(name))
    .flatMap((source) =>
      [...source.properties]
        .filter(([, { value }]) => /^"[^"]*"$/.test(String(value)))
        .map(([key, property]) => `${placeOf(source, property)}: the quotes around the value of ${key} are part of it`),
    );
}
