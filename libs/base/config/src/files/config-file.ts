import { splitList } from '../binding/coerce.js';
import { parseKey, relaxed } from '../keys.js';
import { brokenFile, lineAt, lineOf, type Property, type PropertySource, textOf } from '../property-source.js';
import { decodeText, garbledLine } from './decode-text.js';
import { MAX_DEPTH, MAX_KEY_STEPS, MAX_VALUES } from './limits.js';
import { matchesProfiles } from './profile-expression.js';
import { parseProperties } from './properties-format.js';

type Document = ReadonlyMap<string, Property>;

/** When two files differ only in their extension, the earlier one wins. */
export const EXTENSIONS = ['.properties', '.xml', '.yml', '.yaml'];

const PROFILE_SELECTOR = /^spring\.(?:profiles|config\.activate\.onprofile)(?:\[\d+\])?$/;

/** The text of a file that a user saved, its lines ending in LF. Throws rather than garble it. */
export function checkedText(file: string, bytes: Buffer): string {
  const garbledAt = garbledLine(bytes);
  if (garbledAt) throw brokenFile(file, garbledAt, 'it is neither UTF-8 nor ISO-8859-1. Save the file as UTF-8');
  const lines = decodeText(bytes).split(/\r\n?|\n/);
  // Joining two files leaves a byte-order mark in the middle, and Windows' `copy` a Ctrl-Z at the end.
  const joined = lines.map((line) => line.replace(/^\uFEFF+/, '')).join('\n');
  const text = joined.trimEnd().endsWith('\x1a') ? joined.trimEnd().slice(0, -1) : joined;
  // eslint-disable-next-line no-control-regex
  const controlAt = text.search(/[\0-\x08\x0e-\x1f]/);
  if (controlAt < 0) return text;
  throw brokenFile(
    file,
    lineAt(text, controlAt),
    'it holds a control character, so it is not plain text. Save it as UTF-8',
  );
}

async function parseText(file: string, text: string): Promise<Document[]> {
  if (/\.properties$/i.test(file)) return parseProperties(file, text);
  if (/\.xml$/i.test(file)) return (await import('./xml-format.js')).parseXmlProperties(file, text);
  return (await import('./yaml-format.js')).parseYaml(file, text);
}

/** The documents of a config file that hold anything. `file` names it in errors, and its ending gives the format. */
async function parseConfigFile(file: string, bytes: Buffer): Promise<Document[]> {
  const documents = (await parseText(file, checkedText(file, bytes))).filter((document) => document.size > 0);
  let [values, steps] = [0, 0];
  for (const [key, property] of documents.flatMap((document) => [...document])) {
    if (++values > MAX_VALUES) throw brokenFile(file, lineOf(property), `it holds more than ${MAX_VALUES} values`);
    const depth = parseKey(key).length;
    if (depth > MAX_DEPTH) throw brokenFile(file, lineOf(property), `a key nests more than ${MAX_DEPTH} levels deep`);
    if ((steps += depth) > MAX_KEY_STEPS) {
      throw brokenFile(file, lineOf(property), `its keys have more than ${MAX_KEY_STEPS} steps in all`);
    }
  }
  return documents;
}

function isActive(file: string, document: Document, profiles: readonly string[]): boolean {
  const verdicts = [...document]
    .filter(([key]) => PROFILE_SELECTOR.test(relaxed(key)))
    .flatMap(([key, property]) =>
      splitList(textOf(property)).map((expression) => {
        const verdict = matchesProfiles(expression, profiles);
        if (verdict !== undefined) return verdict;
        const problem = `${key} is ${JSON.stringify(expression)}, but must be a profile or an expression like (a | b) & !c`;
        throw brokenFile(file, lineOf(property), problem);
      }),
    );
  return verdicts.length === 0 || verdicts.includes(true);
}

/** The documents of one file that apply to `profiles`, highest first. */
export async function readSources(file: string, bytes: Buffer, profiles: readonly string[]): Promise<PropertySource[]> {
  const documents = await parseConfigFile(file, bytes);
  return documents
    .map((properties, index) => ({ name: documents.length > 1 ? `${file} (document #${index})` : file, properties }))
    .filter(({ properties }) => isActive(file, properties, profiles))
    .reverse();
}
