import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { echo, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

const cases = JSON.parse(readFileSync(new URL('../../test/fixtures/gateway-routes.json', import.meta.url), 'utf8'));

let upstream: TestServer;
let gateway: TestGateway;
let upstreamCalls = 0;

beforeAll(async () => {
  upstream = await serve(echo);
  upstream.server.on('request', () => upstreamCalls++);
  gateway = await startGateway();
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

it('has all 52 cases', () => expect(cases).toHaveLength(52));

it.each(cases)('$name', async ({ properties, request, expect: expected }: any) => {
  const filled = JSON.stringify(properties)
    .replaceAll('{upstream}', upstream.url)
    .replaceAll('{upstreamHost}', `127.0.0.1:${upstream.port}`);
  await gateway.configure({ 'ribbon.ReadTimeout': 20_000, ...JSON.parse(filled) });
  upstreamCalls = 0;

  const reply = await gateway.send(request.path, request);

  expect(reply.status).toBe(expected.status);
  expect(upstreamCalls).toBe(expected.upstreamPath === undefined ? 0 : 1);
  if (expected.upstreamPath === undefined) return;
  expect(reply.json).toMatchObject({
    method: request.method,
    url: expected.upstreamPath,
    headers: expected.upstreamHeaders ?? {},
  });
  for (const name of expected.upstreamLacks ?? []) expect(reply.json.headers).not.toHaveProperty(name);
});
