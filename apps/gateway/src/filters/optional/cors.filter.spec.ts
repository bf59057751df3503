import { afterAll, beforeAll, expect, it } from 'vitest';
import { serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

let upstream: TestServer;
let gateway: TestGateway;

const origin = 'https://shop.example.org';
const preflight = (method, headers) =>
  gateway.send('/a', {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': method, 'access-control-request-headers': headers },
  });

beforeAll(async () => {
  upstream = await serve((_request, response) =>
    response.writeHead(200, { 'access-control-allow-origin': '*', vary: 'Accept' }).end('upstream'),
  );
  gateway = await startGateway({
    'zuul.routes.a.url': upstream.url,
    'zuul.cors.allowed-origins': 'https://*.example.org',
    'zuul.cors.allowed-methods': 'get,put',
    'zuul.cors.allowed-headers': 'Content-Type',
    'zuul.cors.allow-credentials': true,
  });
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

it('answers a preflight itself', async () => {
  expect(await preflight('PUT', 'content-type')).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': origin,
      'access-control-allow-methods': 'PUT',
      'access-control-allow-credentials': 'true',
      'access-control-max-age': '1800',
    },
  });
  expect((await preflight('DELETE', '')).json.message).toContain('DELETE');
  expect((await preflight('PUT', 'content-type, x-pin')).json.message).toContain('x-pin');
});

it("sends one allowed origin in place of the service's, on errors too", async () => {
  expect((await gateway.send('/a', { headers: { origin } })).headers).toMatchObject({
    'access-control-allow-origin': origin,
    vary: 'Accept, Origin',
  });
  expect(await gateway.send('/none', { headers: { origin } })).toMatchObject({
    status: 404,
    headers: { 'access-control-allow-origin': origin },
  });
});

it.each(['https://example.org.evil.example', 'http://shop.example.org', 'null'])('refuses %s', async (other) => {
  expect((await gateway.send('/a', { headers: { origin: other } })).status).toBe(403);
});

it("leaves the gateway's own pages alone", async () => {
  expect((await gateway.send('/a', { method: 'POST', headers: { origin: gateway.url } })).text).toBe('upstream');
});

it('does not take credentials together with any origin', async () => {
  await expect(
    gateway.configure({ 'zuul.cors.allowed-origins': '*', 'zuul.cors.allow-credentials': true }),
  ).rejects.toThrow('must name the sites');
});
