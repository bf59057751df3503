import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HttpError } from '#libs/nest';
import { decodeMessage, MAX_MESSAGE_BYTES } from './decode-message.js';

const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const json = (value: unknown) => Buffer.from(JSON.stringify(value));
const decodeOne = async (fields: object) => (await decodeMessage(json([{ traceId: 'a', id: 'b', ...fields }]), {}))[0];

it('pads ids, lowers names and drops what is empty', async () => {
  const given = {
    parentId: '0',
    name: 'GET /Fares',
    duration: 0,
    localEndpoint: { serviceName: 'Edge', ipv4: 'nonsense', port: 0 },
    remoteEndpoint: {},
    tags: { status: 200, error: '' },
    annotations: [],
    debug: false,
    kind: null,
    unheardOf: 1,
  };
  expect(await decodeOne(given)).toEqual({
    traceId: '000000000000000a',
    id: '000000000000000b',
    name: 'get /fares',
    localEndpoint: { serviceName: 'edge' },
    tags: { status: '200', error: '' },
  });
});

it.each([
  ['00000000000000001234567890abcdef', '1234567890abcdef'],
  ['11234567890abcdef', '00000000000000011234567890abcdef'],
])('keeps the trace id %s as %s', async (traceId, kept) => {
  expect((await decodeOne({ traceId }))?.traceId).toBe(kept);
});

it('drops a parent that is the span itself', async () => {
  expect((await decodeOne({ parentId: '0b' }))?.parentId).toBeUndefined();
});

it.each([
  [{ traceId: '000' }, 'spans[0].traceId is "000", but must be 1 to 32 lower-case hex digits, not all zero.'],
  [{ traceId: 'ABC' }, 'spans[0].traceId is "ABC"'],
  [{ id: undefined }, 'spans[0].id is missing'],
  [{ kind: 'client' }, 'spans[0].kind is "client", but must be one of CLIENT,'],
  [{ timestamp: 1.5 }, 'spans[0].timestamp is 1.5, but must be a whole number of microseconds.'],
  [{ timestamp: 1.9e18 }, 'must be a whole number of microseconds'],
  [{ tags: { route: null } }, 'spans[0].tags.route is null'],
  [{ localEndpoint: { port: 70000 } }, 'spans[0].localEndpoint.port is 70000'],
  [{ binaryAnnotations: [] }, 'belongs to the v1 format'],
  [{ annotations: [{ timestamp: 1, value: 'sr', endpoint: {} }] }, 'belongs to the v1 format'],
])('refuses %j', async (fields, message) => {
  await expect(decodeOne(fields)).rejects.toThrow(message);
});

it('reads the same spans zipped, or after a byte order mark', async () => {
  const body = json([{ traceId: 'a', id: 'b', name: 'zürich' }]);
  const plain = await decodeMessage(body, {});
  expect(await decodeMessage(gzipSync(body), { 'content-encoding': 'gzip' })).toEqual(plain);
  expect(await decodeMessage(Buffer.concat([Buffer.from('\uFEFF'), body]), {})).toEqual(plain);
});

it('refuses a message that unzips past the limit', async () => {
  const bomb = gzipSync(Buffer.alloc(MAX_MESSAGE_BYTES + 1, ' '));
  await expect(decodeMessage(bomb, { 'content-encoding': 'gzip' })).rejects.toMatchObject({ status: 413 });
});

it('reads protobuf, put together here byte by byte', async () => {
  const hex = (text: string) => Buffer.from(text, 'hex');
  const nested = (tag: number, ...parts: (Buffer | string)[]) => {
    const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
    const length = bytes.length < 128 ? [bytes.length] : [bytes.length | 128, bytes.length >> 7];
    return Buffer.concat([Buffer.from([tag, ...length]), bytes]);
  };
  const time = Buffer.alloc(8);
  time.writeBigUInt64LE(1_893_456_000_123_456n);
  const message = nested(
    0x0a,
    nested(0x0a, hex('0123456789abcdef0123456789abcdef')),
    nested(0x12, hex('0000000000000001')),
    nested(0x1a, hex('0000000000000002')),
    hex('2002'),
    nested(0x2a, 'GET'),
    hex('31'),
    time,
    hex('38e807'),
    nested(0x42, nested(0x0a, 'edge'), nested(0x12, hex('7f000001')), hex('20903f')),
    nested(0x4a, nested(0x1a, hex('20010db8000000000000000000000001'))),
    nested(0x52, hex('09'), time, nested(0x12, 'retry')),
    nested(0x5a, nested(0x0a, 'error')),
    hex('60016801'),
  );
  expect(await decodeMessage(message, PROTOBUF)).toEqual([
    {
      traceId: '0123456789abcdef0123456789abcdef',
      parentId: '0000000000000001',
      id: '0000000000000002',
      kind: 'SERVER',
      name: 'get',
      timestamp: 1_893_456_000_123_456,
      duration: 1000,
      localEndpoint: { serviceName: 'edge', ipv4: '127.0.0.1', port: 8080 },
      remoteEndpoint: { ipv6: '2001:db8::1' },
      annotations: [{ timestamp: 1_893_456_000_123_456, value: 'retry' }],
      tags: { error: '' },
      debug: true,
      shared: true,
    },
  ]);
});

it('answers any bytes with spans or a refusal', async () => {
  const bodies = fc.oneof(fc.uint8Array().map(Buffer.from), fc.array(fc.jsonValue()).map(json));
  const headers = fc.constantFrom({}, PROTOBUF, { 'content-encoding': 'gzip' });
  await fc.assert(
    fc.asyncProperty(bodies, headers, async (body, given) => {
      const outcome = await decodeMessage(body as Buffer, given).catch((error) => error);
      expect(Array.isArray(outcome) || outcome instanceof HttpError).toBe(true);
    }),
    { numRuns: 300 },
  );
});
