import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, startApp } from '#libs/testing';
import { span } from './test/spans.js';

const timestamp = (Date.now() - 10_000) * 1000;
const first = [
  span('1', { timestamp, kind: 'SERVER', local: 'edge', name: 'get /', tags: { route: 'home' } }),
  span('2', { timestamp, parentId: '1', kind: 'CLIENT', local: 'edge', remote: 'db', name: 'select' }),
];
const second = [span('1', { traceId: 'b', timestamp: timestamp + 1, local: 'shop', tags: { secret: 'x' } })];
let app: AppProcess;

const post = (body: string | Buffer, headers = {}) =>
  fetch(`${app.url}/api/v2/spans`, { method: 'POST', body, headers });
const get = (path: string) => fetch(`${app.url}/api/v2/${path}`);

beforeAll(async () => {
  app = await startApp('trace-store', { 'zipkin.storage.autocomplete-keys': 'route' });
  const json = { 'content-type': 'application/json' };
  expect((await post(JSON.stringify(first), json)).status).toBe(202);
  expect((await post(Buffer.from(JSON.stringify(first)))).status).toBe(202);
  expect((await post(gzipSync(JSON.stringify(second)), { ...json, 'content-encoding': 'gzip' })).status).toBe(202);
});
afterAll(() => app?.stop());

it.each([
  ['services', ['edge', 'shop']],
  ['spans?serviceName=EDGE', ['get /', 'select']],
  ['remoteServices?serviceName=edge', ['db']],
  ['traces', [second, first]],
  ['traces?annotationQuery=route%3Dhome', [first]],
  ['trace/a', first],
  ['traceMany?traceIds=a,b,c', [first, second]],
  [`dependencies?endTs=${Date.now()}`, [{ parent: 'edge', child: 'db', callCount: 1 }]],
  ['dependencies?endTs=1000', []],
  ['autocompleteKeys', ['route']],
  ['autocompleteValues?key=route', ['home']],
  ['autocompleteValues?key=secret', []],
])('answers %s', async (path, expected) => {
  const reply = await get(path);
  expect(await reply.json()).toEqual(expected);
  expect(reply.headers.get('access-control-allow-origin')).toBe('*');
});

it.each([
  ['trace/c', 404, 'was not found'],
  ['trace/xyz', 400, 'The trace id is "xyz"'],
  ['spans', 400, 'serviceName is required'],
  ['traceMany?traceIds=a', 400, 'two or more'],
  ['traceMany?traceIds=a,0a', 400, 'twice'],
  ['dependencies', 400, 'endTs is required'],
  ['autocompleteValues', 400, 'key is required'],
])('refuses %s in plain text', async (path, status, text) => {
  const reply = await get(path);
  expect([reply.status, reply.headers.get('content-type')]).toEqual([status, 'text/plain; charset=utf-8']);
  expect(await reply.text()).toContain(text);
});

it.each([
  ['', { 'content-type': 'application/json' }, 202, ''],
  ['{}', {}, 400, 'must be a list of spans'],
  ['[{', {}, 400, 'not JSON'],
  ['[{"traceId":"c","id":"1"},{"traceId":"c"}]', {}, 400, 'spans[1].id is missing'],
  ['[]', { 'content-encoding': 'gzip' }, 400, 'not gzip'],
  ['[]', { 'content-encoding': 'br' }, 415, 'must be gzip'],
  ['[]', { 'content-type': 'application/x-protobuf' }, 400, 'not a protobuf'],
])('answers the message %j with %j by %i, and keeps none of it', async (body, headers, status, text) => {
  const reply = await post(body, headers);
  expect([reply.status, await reply.text()]).toEqual([status, expect.stringContaining(text)]);
  expect((await get('trace/c')).status).toBe(404);
});

it('lets a page on another origin ask before it reports', async () => {
  const { headers } = await fetch(`${app.url}/api/v2/spans`, { method: 'OPTIONS' });
  expect(headers.get('access-control-allow-methods')).toContain('POST');
});
