import { CodedError } from './errors.js';

const MAX_DEPTH = 100;
export const MAX_JSON_VALUES = 500_000;

export class JsonTooLarge extends CodedError<'JSON_TOO_LARGE'> {
  constructor(problem: string) {
    super('JSON_TOO_LARGE', problem);
  }
}

/** Where the string that opens at `start` closes. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

/**
 * `JSON.parse` for text from outside. A limit on bytes is not enough: `[{},{},...]` takes twenty times its length in
 * memory, and deep nesting overflows whatever walks the result. So both are counted before anything is built.
 */
export function parseJson(text: string, maxValues: number = MAX_JSON_VALUES): unknown {
  let [values, depth, isFirst] = [1, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character <= ' ') continue;
    const closes = character === ']' || character === '}';
    if ((character === ',' || (isFirst && !closes)) && ++values > maxValues) {
      throw new JsonTooLarge(`it holds more than the limit of ${maxValues} values`);
    }
    isFirst = character === '[' || character === '{';
    if (character === '"') at = endOfString(text, at);
    else if (closes) depth--;
    else if (isFirst && ++depth > MAX_DEPTH) {
      throw new JsonTooLarge(`it nests deeper than the limit of ${MAX_DEPTH} levels`);
    }
  }
  return JSON.parse(text);
}

/** For a reply that may be anything: undefined unless it is JSON within the limit. */
export function tryParseJson(text: string, maxValues?: number): unknown {
  try {
    return parseJson(text, maxValues);
  } catch {
    return undefined;
  }
}
