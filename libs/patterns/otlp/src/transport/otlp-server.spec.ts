import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import grpc from '@grpc/grpc-js';
import { afterEach, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { httpRequest } from '#libs/core';
import { eventually } from '#libs/testing';
import { MAX_BODY_BYTES } from '../limits.js';
import { asJson, asProtobuf, fromProtobuf, logs, span, testCollector, traces } from '../test/requests.js';
import { OtlpServer } from './otlp-server.js';

const GOOD = traces([span()]);
const HALF_GOOD = traces([span(), span({ spanId: 'ab' })]);
const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const GZIP = { 'content-encoding': 'gzip' };

let kept: ReturnType<typeof testCollector>;
let server: OtlpServer;
let port: number;

beforeEach(async () => {
  kept = testCollector();
  server = new OtlpServer(kept.collector);
  port = await server.listen(0);
});
afterEach(() => server.close());

async function post(path: string, body?: Buffer, headers: object = {}, method = 'POST') {
  const options = { method, body, headers: { 'content-type': 'application/json; charset=utf-8', ...headers } };
  const reply = await fetch(`http://127.0.0.1:${port}${path}`, options);
  const bytes = Buffer.from(await reply.arrayBuffer());
  const isJson = reply.headers.get('content-type') === 'application/json';
  const value = isJson ? JSON.parse(bytes.toString()) : fromProtobuf(reply.ok ? 'Reply' : 'Status', bytes);
  return { status: reply.status, isJson, value, headers: reply.headers };
}

function exporter(options: grpc.ChannelOptions = {}) {
  const client = new grpc.Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
    ...options,
  });
  onTestFinished(() => client.close());
  const same = (bytes: Buffer) => bytes;
  return (service: string, body: Buffer) =>
    new Promise<any>((resolve) => {
      const path = `/opentelemetry.proto.collector.${service.toLowerCase()}.v1.${service}Service/Export`;
      client.makeUnaryRequest(path, same, same, body, (error, reply) =>
        resolve(error ? { code: error.code, details: error.details } : fromProtobuf('Reply', reply!)),
      );
    });
}

function open() {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}

const head = (length: number) =>
  `POST /v1/logs HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n`;

describe('HTTP', () => {
  it("answers in the request's encoding, zipped or not", async () => {
    expect(await post('/v1/traces', asJson(GOOD))).toMatchObject({ status: 200, isJson: true });
    expect((await post('/v1/logs?x', gzipSync(asJson(logs([{}]))), GZIP)).value).toEqual({});
    const reply = await post('/v1/traces', gzipSync(asProtobuf('traces', GOOD)), { ...PROTOBUF, ...GZIP });
    expect([reply.status, reply.isJson, reply.value]).toEqual([200, false, {}]);
    expect((await post('/v1/traces', undefined, PROTOBUF)).status).toBe(200);
    expect([kept.spans.length, kept.entries.length, kept.warnings]).toEqual([2, 1, []]);
  });

  it('reports a partial success', async () => {
    const errorMessage = expect.stringContaining('spanId is "ab"');
    const inJson = await post('/v1/traces', asJson(HALF_GOOD));
    expect([inJson.status, inJson.value]).toEqual([200, { partialSuccess: { rejectedSpans: '1', errorMessage } }]);
    const inProtobuf = await post('/v1/traces', asProtobuf('traces', HALF_GOOD), PROTOBUF);
    expect(inProtobuf.value).toEqual({ partialSuccess: { rejected: 1, errorMessage } });
    const flood = await post('/v1/logs', asJson(logs(Array(5002).fill({}))));
    expect(flood.value.partialSuccess.rejectedLogRecords).toBe('2');
  });

  it.each([
    [400, 'not JSON', '/v1/traces', Buffer.from('{'), {}],
    [400, 'is a list, but must be an object', '/v1/traces', asJson([]), {}],
    [400, 'not OTLP traces in protobuf', '/v1/traces', Buffer.from([10, 9]), PROTOBUF],
    [400, 'not gzip', '/v1/traces', asJson(GOOD), GZIP],
    [404, 'must be /v1/traces or /v1/logs', '/', asJson(GOOD), {}],
    [413, 'limit of 4194304 bytes', '/v1/logs', gzipSync(Buffer.alloc(MAX_BODY_BYTES + 1)), GZIP],
    [415, 'Content-Type is "text/plain"', '/v1/logs', asJson({}), { 'content-type': 'text/plain' }],
    [415, 'Content-Encoding is "zstd"', '/v1/logs', asJson({}), { 'content-encoding': 'zstd' }],
  ])('gives %i and says: %s', async (status, words, path, body, headers) => {
    const value = { code: expect.any(Number), message: expect.stringContaining(words) };
    expect(await post(path, body, headers)).toMatchObject({ status, value, isJson: headers !== PROTOBUF });
    expect(kept.warnings).toEqual([expect.stringContaining(words)]);
  });

  it('takes only POST, and only what the guard lets in', async () => {
    const { status, headers } = await post('/v1/traces', undefined, {}, 'GET');
    expect([status, headers.get('allow')]).toEqual([405, 'POST']);
    const options = { method: 'POST', headers: { ...PROTOBUF, host: 'other.test' }, timeoutMs: 30_000 };
    expect((await httpRequest(`http://127.0.0.1:${port}/v1/traces`, options)).status).toBe(403);
  });

  it('refuses a large body before it has come', async () => {
    const socket = open();
    socket.write(head(MAX_BODY_BYTES + 1));
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 413/);
  });

  it('serves a request whose first bytes come one by one', async () => {
    const socket = open();
    for (const piece of ['P', 'O', 'S', `${head(2).slice(3)}{}`]) {
      socket.write(piece);
      await delay(10);
    }
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 200/);
  });
});

describe('gRPC', () => {
  it('takes traces and logs on the same port, zipped or not', async () => {
    const [plain, zipped] = [exporter(), exporter({ 'grpc.default_compression_algorithm': 2 })];
    for (let round = 0; round < 10; round++) {
      expect(await plain('Trace', asProtobuf('traces', GOOD))).toEqual({});
      expect(await zipped('Logs', asProtobuf('logs', logs([{}])))).toEqual({});
    }
    expect(await plain('Trace', asProtobuf('traces', HALF_GOOD))).toMatchObject({ partialSuccess: { rejected: 1 } });
    expect([kept.spans.length, kept.entries.length]).toEqual([11, 10]);
  });

  it("refuses with gRPC's codes, and each refusal frees its place", async () => {
    const [plain, zipped] = [exporter(), exporter({ 'grpc.default_compression_algorithm': 2 })];
    const large = Buffer.alloc(MAX_BODY_BYTES + 1);
    for (let round = 0; round < 9; round++) {
      expect(await plain('Trace', Buffer.from([10, 9]))).toMatchObject({ code: grpc.status.INVALID_ARGUMENT });
      expect(await zipped('Trace', large)).toMatchObject({ code: grpc.status.RESOURCE_EXHAUSTED });
    }
    expect(await plain('Trace', large)).toMatchObject({ code: grpc.status.RESOURCE_EXHAUSTED });
    expect(kept.warnings).toEqual([expect.stringContaining('not OTLP'), expect.stringContaining('too large')]);
    const foreign = exporter({ 'grpc.default_authority': 'other.test' });
    expect(await foreign('Trace', asProtobuf('traces', GOOD))).toMatchObject({ code: grpc.status.PERMISSION_DENIED });
    expect(kept.spans).toEqual([]);
  });
});

it('refuses metrics each time, and says so in the log once', async () => {
  const message = expect.stringContaining('no metrics. Set OTEL_METRICS_EXPORTER=none');
  expect(await post('/v1/metrics', Buffer.alloc(0), PROTOBUF)).toMatchObject({ status: 404, value: { message } });
  kept.clock.advanceMs(3_600_000);
  expect(await exporter()('Metrics', Buffer.alloc(0))).toEqual({ code: grpc.status.UNIMPLEMENTED, details: message });
  expect(kept.warnings).toEqual([message]);
});

it('asks a ninth sender to try again, until one of the eight has left', async () => {
  const slow = Array.from({ length: 8 }, open);
  await Promise.all(slow.map((socket) => new Promise((resolve) => socket.write(head(100), resolve))));
  await eventually(async () => {
    const { status, headers } = await post('/v1/traces', asJson({}));
    expect([status, headers.get('retry-after')]).toEqual([429, '1']);
  });
  expect(await exporter()('Trace', Buffer.alloc(0))).toMatchObject({ code: grpc.status.UNAVAILABLE });
  slow[0]!.destroy();
  await eventually(async () => expect((await post('/v1/traces', asJson({}))).status).toBe(200));
});

it('names TLS as the reason for closing a connection', async () => {
  await once(open().end(Buffer.from('160301020001', 'hex')).resume(), 'close');
  expect(kept.warnings).toEqual([expect.stringContaining('began with TLS')]);
});
