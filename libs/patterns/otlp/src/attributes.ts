import { isSecretKey, MASK, maskUrl } from '#libs/core';
import { MAX_ATTRIBUTES, MAX_NAME_LENGTH, MAX_VALUE_DEPTH, MAX_VALUE_LENGTH } from './limits.js';
import type { AnyValue, Attributes } from './wire/messages.js';

/** OpenTelemetry's own names that look like those of secrets, and are not. */
const HARMLESS = /^messaging\..*(routing_key|message[._]keys?)$|^gen_ai\..*_tokens$/;
/** The longest login that `maskUrl` knows. One that is cut in two would no longer be recognised. */
const LOGIN_LENGTH = 1300;

/** Text from a program as it is shown: without a URL's secrets, and cut to `most` characters. */
export function shown(text: string, most: number = MAX_VALUE_LENGTH): string {
  const masked = maskUrl(text.slice(0, most + LOGIN_LENGTH));
  const isWhole = masked.length <= most && text.length <= most + LOGIN_LENGTH;
  return isWhole ? masked : `${masked.slice(0, most - 3).replace(/[\ud800-\udbff]$/, '')}...`;
}

function valueUnder(key: string, value: AnyValue | undefined): AnyValue | undefined {
  if (isSecretKey(key) && !HARMLESS.test(key)) return { stringValue: MASK };
  const query = key === 'url.query' ? value?.stringValue : undefined;
  return query === undefined ? value : { stringValue: shown(`?${query}`).slice(1) };
}

function jsonOf(value: AnyValue = {}, depth: number): string {
  const { stringValue, bytesValue, boolValue, intValue, doubleValue, arrayValue, kvlistValue } = value;
  const text = stringValue ?? bytesValue;
  if (text !== undefined) return JSON.stringify(shown(text));
  if (!arrayValue && !kvlistValue) return String(boolValue ?? intValue ?? doubleValue ?? null);
  if (depth >= MAX_VALUE_DEPTH) return '"..."';
  if (arrayValue) return `[${(arrayValue.values ?? []).map((item) => jsonOf(item, depth + 1)).join(',')}]`;
  const pairs = (kvlistValue?.values ?? []).map(
    ({ key = '', value }) => `${JSON.stringify(key)}:${jsonOf(valueUnder(key, value), depth + 1)}`,
  );
  return `{${pairs.join(',')}}`;
}

/** A value as text. Lists and maps are written as JSON, and an empty value is the empty text. */
export function textOf(value: AnyValue | undefined, most: number = MAX_VALUE_LENGTH): string {
  const text = value?.stringValue ?? value?.bytesValue;
  if (text !== undefined) return shown(text, most);
  const json = jsonOf(value, 0);
  // Its texts are masked already, and a second pass would take the quote after a URL for a part of its query.
  return json === 'null' ? '' : json.length > most ? `${json.slice(0, most - 3)}...` : json;
}

/** The first attributes as text, with secrets masked. Those without a key are left out. */
export function textsOf(attributes: Attributes = []): Map<string, string> {
  const texts = new Map<string, string>();
  for (const { key, value } of attributes) {
    if (texts.size >= MAX_ATTRIBUTES) break;
    if (key) texts.set(shown(key, MAX_NAME_LENGTH), textOf(valueUnder(key, value)));
  }
  return texts;
}

/** The text of the first of `keys` that has one. The semantic conventions have renamed most of their keys. */
export function firstOf(attributes: Attributes | undefined, ...keys: string[]): string | undefined {
  for (const wanted of keys) {
    const text = textOf(attributes?.find(({ key }) => key === wanted)?.value, MAX_NAME_LENGTH);
    if (text) return text;
  }
  return undefined;
}
