import protobuf, { type Reader } from 'protobufjs/minimal.js';
import { MAX_JSON_VALUES, messageOf } from '#libs/core';
import { Refusal, tooLarge } from '../refusal.js';
import type { Encoding } from './messages.js';
import { isMessage, type MessageName, REQUESTS, type Scalar, SCHEMA } from './schema.js';

/** As for JSON. */
const MAX_DEPTH = 100;
const [VARINT, FIXED64, SIZED] = [0, 1, 2];

const bigintOf = ({ low, high }: protobuf.Long): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
const bytesOf = (reader: Reader): Buffer => reader.bytes() as Buffer;

const SCALARS: Record<Scalar, readonly [wireType: number, read: (reader: Reader) => unknown]> = {
  string: [SIZED, (reader) => bytesOf(reader).toString()],
  id: [SIZED, (reader) => bytesOf(reader).toString('hex')],
  bytes: [SIZED, (reader) => bytesOf(reader).toString('base64')],
  bool: [VARINT, (reader) => reader.bool()],
  enum: [VARINT, (reader) => reader.int32()],
  uint32: [VARINT, (reader) => reader.uint32()],
  int64: [VARINT, (reader) => BigInt.asIntN(64, bigintOf(reader.int64()))],
  time: [FIXED64, (reader) => bigintOf(reader.fixed64())],
  double: [FIXED64, (reader) => reader.double()],
};

/** Two bytes can stand for a whole object, so values are counted as they are read, which generated code cannot do. */
function decode(request: MessageName, body: Buffer): object {
  const reader = protobuf.Reader.create(body);
  let values = 0;

  function read(message: MessageName, end: number, depth: number): object {
    if (depth > MAX_DEPTH) throw tooLarge(`it nests deeper than the limit of ${MAX_DEPTH} levels`);
    const fields: Record<string, unknown> = {};
    while (reader.pos < end) {
      if (++values > MAX_JSON_VALUES) throw tooLarge(`it holds more than the limit of ${MAX_JSON_VALUES} values`);
      const tag = reader.uint32();
      const [number, wireType] = [tag >>> 3, tag & 7];
      if (number === 0) throw new Error(`${message} has a field with the number 0`);
      const field = SCHEMA[message][number];
      if (!field) {
        reader.skipType(wireType);
        continue;
      }
      const [name, type, repeated] = field;
      if (wireType !== (isMessage(type) ? SIZED : SCALARS[type][0])) {
        throw new Error(`${message}.${name} has the wrong wire type ${wireType}`);
      }
      const value = isMessage(type) ? read(type, reader.uint32() + reader.pos, depth + 1) : SCALARS[type][1](reader);
      if (repeated) ((fields[name] ??= []) as unknown[]).push(value);
      else fields[name] = value;
    }
    if (reader.pos > end) throw new Error(`a field runs past the end of its ${message}`);
    return fields;
  }

  return read(request, body.length, 1);
}

/** A partial success and a Status are alike: a number in field 1, and a message in field 2. */
const numberAndText = (number: number, text: string): Uint8Array =>
  protobuf.Writer.create()
    .uint32((1 << 3) | VARINT)
    .uint32(number)
    .uint32((2 << 3) | SIZED)
    .string(text)
    .finish();

export const protobufEncoding: Encoding = {
  contentType: 'application/x-protobuf',

  decode(signal, body) {
    try {
      return decode(REQUESTS[signal], body);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const problem = error instanceof RangeError ? 'it ends in the middle of a field' : messageOf(error);
      throw new Refusal('MALFORMED', `The body is not OTLP ${signal} in protobuf: ${problem}`);
    }
  },

  encodeReply(_signal, partial) {
    const writer = protobuf.Writer.create();
    if (partial) writer.uint32((1 << 3) | SIZED).bytes(numberAndText(partial.rejected, partial.message));
    return Buffer.from(writer.finish());
  },

  encodeStatus: (code, message) => Buffer.from(numberAndText(code, message)),
};
