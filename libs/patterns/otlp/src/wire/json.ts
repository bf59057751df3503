import { JsonTooLarge, messageOf, parseJson } from '#libs/core';
import { quote, Refusal, tooLarge } from '../refusal.js';
import type { Encoding } from './messages.js';
import { ENUM_NAMES, type Field, isMessage, type MessageName, REQUESTS, type Scalar, SCHEMA } from './schema.js';

/** JSON may write any whole number with or without quotes. */
function whole(given: unknown, least: bigint, most: bigint): bigint | undefined {
  const isWhole = Number.isInteger(given) || (typeof given === 'string' && /^-?\d{1,20}$/.test(given));
  const value = isWhole ? BigInt(given as number | string) : undefined;
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

function small(given: unknown, least: bigint, most: bigint): number | undefined {
  const value = whole(given, least, most);
  return value === undefined ? undefined : Number(value);
}

function double(given: unknown): number | undefined {
  if (typeof given !== 'string') return typeof given === 'number' ? given : undefined;
  return given === 'NaN' || (given.trim() !== '' && !Number.isNaN(Number(given))) ? Number(given) : undefined;
}

function enumeration(given: unknown, field: string): number | undefined {
  const named = ENUM_NAMES[field]?.indexOf(given as string) ?? -1;
  return named < 0 ? small(given, -(2n ** 31n), 2n ** 31n - 1n) : named;
}

const text = (given: unknown): string | undefined => (typeof given === 'string' ? given : undefined);

/** Each reader gives undefined for a value that breaks its rule. A wrong id loses only its own span, later on. */
const SCALARS: Record<Scalar, readonly [rule: string, read: (given: unknown, field: string) => unknown]> = {
  string: ['text', text],
  id: ['hex digits in quotes', (given) => text(given)?.toLowerCase()],
  bytes: ['base64 in quotes', text],
  bool: ['true or false', (given) => (typeof given === 'boolean' ? given : undefined)],
  enum: ['a whole number', enumeration],
  uint32: ['a count', (given) => small(given, 0n, 2n ** 32n - 1n)],
  int64: ['a whole number of 64 bits', (given) => whole(given, -(2n ** 63n), 2n ** 63n - 1n)],
  time: ['a whole number of nanoseconds', (given) => whole(given, 0n, 2n ** 64n - 1n)],
  double: ['a number', double],
};

/** OTLP asks for `traceId`, but protobuf's own JSON printers may write `trace_id`, which must not vanish as unknown. */
const bothSpellings = (field: Field): [string, Field][] => [
  [field[0], field],
  [field[0].replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`), field],
];
const FIELDS = new Map(
  Object.entries(SCHEMA).map(([message, fields]) => [message, new Map(Object.values(fields).flatMap(bothSpellings))]),
);

const wrong = (place: string, given: unknown, rule: string): Refusal =>
  new Refusal('MALFORMED', `${place || 'The body'} is ${quote(given)}, but must be ${rule}`);

function readMessage(message: MessageName, given: unknown, place: string): object {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) throw wrong(place, given, 'an object');
  const fields: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const field = FIELDS.get(message)?.get(key);
    if (field && value !== null) fields[field[0]] = readField(field, value, place ? `${place}.${key}` : key);
  }
  return fields;
}

function readField([name, type, repeated]: Field, given: unknown, place: string): unknown {
  if (repeated) {
    if (!Array.isArray(given)) throw wrong(place, given, 'a list');
    return given.map((item, index) => readField([name, type], item, `${place}[${index}]`));
  }
  if (isMessage(type)) return readMessage(type, given, place);
  const [rule, read] = SCALARS[type];
  const value = read(given, name);
  if (value === undefined) throw wrong(place, given, rule);
  return value;
}

function parse(body: Buffer): unknown {
  try {
    return body.length === 0 ? {} : parseJson(new TextDecoder().decode(body));
  } catch (error) {
    if (error instanceof JsonTooLarge) throw tooLarge(error.message);
    throw new Refusal('MALFORMED', `The body is not JSON: ${messageOf(error)}`);
  }
}

const encode = (value: object): Buffer => Buffer.from(JSON.stringify(value));

export const jsonEncoding: Encoding = {
  contentType: 'application/json',

  decode: (signal, body) => readMessage(REQUESTS[signal], parse(body), ''),

  encodeReply(signal, partial) {
    const count = signal === 'traces' ? 'rejectedSpans' : 'rejectedLogRecords';
    return encode({ partialSuccess: partial && { [count]: String(partial.rejected), errorMessage: partial.message } });
  },

  encodeStatus: (code, message) => encode({ code, message }),
};
