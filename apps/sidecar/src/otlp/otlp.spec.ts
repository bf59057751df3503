import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually, send } from '#libs/testing';
import { startSidecar } from '../../test/test-sidecar.js';

const SPAN = 'eee19b7ec3c1b174';
let sidecar: Awaited<ReturnType<typeof startSidecar>>;
let port: number;

beforeAll(async () => {
  sidecar = await startSidecar({ 'tarmac.control.token': 'a-long-token', 'tarmac.control.hosts': 'sidecar.test' });
  port = Number(/spans and log records at http:\/\/127\.0\.0\.1:(\d+)/.exec(sidecar.output())![1]);
});
afterAll(() => sidecar?.stop());

const post = (signal: string, request: object, headers: object = {}) =>
  send(port, `/v1/${signal}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(request),
  });
const text = (key: string, stringValue: string) => ({ key, value: { stringValue } });
const postSpans = (traceId: string, spans: object[]) => {
  const common = { traceId, spanId: SPAN, startTimeUnixNano: 1.7e18, endTimeUnixNano: 1.8e18 };
  return post('traces', {
    resourceSpans: [{ scopeSpans: [{ spans: spans.map((span) => ({ ...common, ...span })) }] }],
  });
};
const postLogs = (name: string, logRecords: object[]) =>
  post('logs', { resourceLogs: [{ scopeLogs: [{ scope: { name }, logRecords }] }] });

it("sends spans on as this instance's, and counts their calls", async () => {
  const traceId = 'a'.repeat(32);
  await postSpans(traceId, [{ kind: 3, status: { code: 2 }, attributes: [text('db.system.name', 'redis')] }]);
  const localEndpoint = { serviceName: 'loyalty', ipv4: '127.0.0.1', port: sidecar.port };
  await eventually(() => expect(sidecar.spansOf(traceId)).toMatchObject([{ id: SPAN, localEndpoint }]));
  const activity = JSON.parse((await sidecar.send('/actuator/activity')).text);
  expect(activity.databases).toEqual({ redis: { total: 1, failed: 1 } });
});

it('says how many spans of a large batch found no room, and sends all the others', async () => {
  const traceId = 'b'.repeat(32);
  const attributes = Array.from({ length: 60 }, (_, index) => text(`n${index}`, 'x'.repeat(1000)));
  const span = { traceId, spanId: SPAN, startTimeUnixNano: 1.7e18, endTimeUnixNano: 1.8e18 };
  const scopeSpans = [{ spans: Array(200).fill(span) }];
  const reply = await post('traces', { resourceSpans: [{ resource: { attributes }, scopeSpans }] });
  const rejected = Number(JSON.parse(reply.text).partialSuccess.rejectedSpans);
  expect(rejected).toBeGreaterThan(100);
  await eventually(() => expect(sidecar.spansOf(traceId)).toHaveLength(200 - rejected));
});

it("writes log records in the platform's format, where they stay text", async () => {
  const traceId = 'c'.repeat(32);
  const body = { stringValue: 'a\n2023 ERROR forged \u001b[2J postgresql://ada:s3cret@db' };
  const record = { traceId, spanId: SPAN, timeUnixNano: '1700000000123000000', severityNumber: 17, body };
  await postLogs('shop\r', [{ ...record, attributes: [text('exception.stacktrace', 'KeyError\n at \u001b[31mx')] }]);
  const start = `2023-11-14T22:13:20.123Z ERROR [loyalty,${traceId},${SPAN}] shop\\u000d: `;
  const lines = ['a\\n2023 ERROR forged \\u001b[2J postgresql://ada:******@db', '    KeyError', '     at \\u001b[31mx'];
  await eventually(() => expect(sidecar.output()).toContain(lines.map((line) => `${start}${line}\n`).join('')));
});

it('says once that it leaves out a level, and how to see it', async () => {
  const record = (severityNumber: number, stringValue: string) => ({ severityNumber, body: { stringValue } });
  await postLogs('cart', [record(5, 'small talk'), record(5, 'small talk'), record(9, 'the end')]);
  await eventually(() => expect(sidecar.output()).toContain('cart: the end'));
  expect(sidecar.output().match(/Set logging.level.cart to DEBUG|small talk/g)).toEqual([
    'Set logging.level.cart to DEBUG',
  ]);
});

it.each([
  [{ origin: 'https://other.test' }, 403],
  [{ 'sec-fetch-site': 'cross-site' }, 403],
  [{ host: 'other.test' }, 403],
  [{ host: 'sidecar.test:4318' }, 200],
  [{ host: 'localhost' }, 200],
])('answers a request with %j by %i, and asks for no token', async (headers, status) => {
  expect((await post('logs', {}, headers)).status).toBe(status);
});
