import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Refusal } from '../refusal.js';
import { asJson, asProtobuf, logs, span, testCollector, TRACE, traces } from '../test/requests.js';
import { jsonEncoding } from './json.js';
import { protobufEncoding } from './protobuf.js';

// Protobuf leaves out a field that has its default, so these have none.
const text = fc.string({ unit: 'grapheme', minLength: 1 });
const hex = (bytes: number) =>
  fc.uint8Array({ minLength: bytes, maxLength: bytes }).map((id) => Buffer.from(id).toString('hex'));
const time = fc.bigInt(1n, 2n ** 64n - 1n);
const some = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });
const { value, pairs } = fc.letrec((tie) => ({
  pairs: some(fc.record({ key: text, value: tie('value') })),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.record({ stringValue: fc.string({ unit: 'grapheme' }) }),
    fc.record({ boolValue: fc.boolean() }),
    fc.record({ intValue: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) }),
    fc.record({ doubleValue: fc.double().filter((number) => !Object.is(number, -0)) }),
    fc.record({ bytesValue: fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64')) }),
    fc.record({ arrayValue: fc.record({ values: some(tie('value')) }) }),
    fc.record({ kvlistValue: fc.record({ values: tie('pairs') }) }),
  ),
}));
const ids = { traceId: hex(16), spanId: hex(8), attributes: pairs };
const anySpan = fc.record({
  ...{ ...ids, parentSpanId: hex(8), name: text, kind: fc.integer({ min: 1, max: 9 }) },
  ...{ startTimeUnixNano: time, endTimeUnixNano: time, status: fc.record({ message: text, code: fc.constant(2) }) },
  events: some(fc.record({ timeUnixNano: time, name: text })),
});
const anyRecord = fc.record({ ...ids, timeUnixNano: time, severityNumber: fc.integer({ min: 1 }), body: value });
const anyRequest = fc.oneof(
  some(anySpan).map((spans) => ['traces', { resourceSpans: [{ scopeSpans: [{ spans }] }] }] as const),
  some(anyRecord).map((records) => ['logs', logs(records, 'a')] as const),
);

const written = (request: object) =>
  JSON.parse(
    JSON.stringify(request, (_key, value) =>
      typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value,
    ),
  );

it('reads any request as it was written, in either encoding', () => {
  fc.assert(
    fc.property(anyRequest, ([signal, request]) => {
      expect(jsonEncoding.decode(signal, asJson(written(request)))).toEqual(request);
      expect(protobufEncoding.decode(signal, asProtobuf(signal, written(request)))).toEqual(request);
    }),
  );
});

it('takes or refuses a damaged request, and never fails in another way', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  const outcomes = new Set<string>();
  fc.assert(
    fc.property(anyRequest, damage, fc.option(fc.nat(), { freq: 2 }), ([signal, request], changes, cut) => {
      const bodies = [asJson(written(request)), asProtobuf(signal, written(request))];
      for (const [index, encoding] of [jsonEncoding, protobufEncoding].entries()) {
        const body = bodies[index]!;
        for (const [at, byte] of changes) body[at % body.length] = byte;
        try {
          testCollector().collector.take(signal, encoding.decode(signal, body.subarray(0, cut ?? undefined)));
          outcomes.add('taken');
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
          outcomes.add('refused');
        }
      }
    }),
    { numRuns: 200 },
  );
  expect(outcomes.size).toBe(2);
});

it('skips fields that it does not know', () => {
  const request = traces([span({ traceState: 'a=b', flags: 257, fromTheFuture: [{}] })]);
  for (const read of [
    jsonEncoding.decode('traces', asJson(request)),
    protobufEncoding.decode('traces', asProtobuf('traces', request)),
  ]) {
    expect(read.resourceSpans![0]!.scopeSpans![0]!.spans).toMatchObject([{ traceId: TRACE, name: 'work' }]);
  }
});

it('refuses deep nesting and floods of empty values', () => {
  const body = Array.from({ length: 60 }).reduce<object>((inner) => ({ arrayValue: { values: [inner] } }), {});
  expect(() => jsonEncoding.decode('logs', asJson(logs([{ body }])))).toThrow('limit of 100 levels');
  // Each level of a list is two messages. The test's own encoder stops short of this depth.
  const wrap = (inner: Buffer, number: number) =>
    Buffer.concat([Buffer.from([(number << 3) | 2, (inner.length & 127) | 128, inner.length >> 7]), inner]);
  const deep = [...Array(60).fill([1, 5]).flat(), 5, 2, 2, 1].reduce(wrap, Buffer.alloc(0));
  expect(() => protobufEncoding.decode('logs', deep)).toThrow('limit of 100 levels');
  expect(() => protobufEncoding.decode('logs', Buffer.alloc(1_000_002, '0a00', 'hex'))).toThrow('of 500000 values');
});

it('refuses protobuf that is cut short, or is something else', () => {
  const whole = asProtobuf('traces', traces([span()]));
  expect(() => protobufEncoding.decode('traces', whole.subarray(0, -3))).toThrow('ends in the middle of a field');
  expect(() => protobufEncoding.decode('traces', asJson(traces([span()])))).toThrow('not OTLP traces in protobuf');
  const record = asProtobuf('logs', logs([{ timeUnixNano: '1' }]));
  expect(() => protobufEncoding.decode('traces', record)).toThrow('Span.traceId has the wrong wire type');
});

describe('JSON', () => {
  const spanIn = (body: Buffer) => jsonEncoding.decode('traces', body).resourceSpans![0]!.scopeSpans![0]!.spans![0];

  it('may have a BOM, bare numbers, nulls, capital hex digits, names of enums and snake case', () => {
    const given = { trace_id: TRACE.toUpperCase(), kind: 'SPAN_KIND_CLIENT', startTimeUnixNano: 1.7e18, name: null };
    const body = Buffer.from(`\ufeff${JSON.stringify({ resource_spans: [{ scope_spans: [{ spans: [given] }] }] })}`);
    expect(spanIn(body)).toEqual({ traceId: TRACE, kind: 3, startTimeUnixNano: 1_700_000_000_000_000_000n });
  });

  it.each([
    [{ startTimeUnixNano: 'soon' }, 'spans[0].startTimeUnixNano is "soon", but must be a whole number of nanoseconds'],
    [{ endTimeUnixNano: -1 }, 'endTimeUnixNano is -1'],
    [{ kind: 'CLIENT' }, 'kind is "CLIENT", but must be a whole number'],
    [{ attributes: { a: 1 } }, 'attributes is an object, but must be a list'],
    [{ events: [null] }, 'events[0] is null, but must be an object'],
  ])('names the place of %j', (fields, message) => {
    expect(() => spanIn(asJson(traces([span(fields)])))).toThrow(message);
  });
});
