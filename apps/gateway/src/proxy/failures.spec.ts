import type { RequestListener } from 'node:http';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { echo, eventually, freePort, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

let upstream: TestServer;
let gateway: TestGateway;
let answer: RequestListener;
let calls: number;
let service: string;
let services = 0;

/** Each test calls a service of its own name, so that it starts with a closed circuit. `SERVICE` in a key is that name. */
async function route(more = {}) {
  service = `fares${++services}`;
  answer = echo;
  calls = 0;
  const settings = {
    'zuul.routes.SERVICE': '/fares/**',
    'SERVICE.ribbon.listOfServers': `127.0.0.1:${upstream.port}`,
    'ribbon.ReadTimeout': 30_000,
    ...more,
  };
  await gateway.configure(JSON.parse(JSON.stringify(settings).replaceAll('SERVICE', service)));
}
const hang = () => {};
const reset: RequestListener = (request) => request.socket.destroy();
const status =
  (code: number): RequestListener =>
  (request, response) =>
    echo(request, Object.assign(response, { statusCode: code }));

beforeAll(async () => {
  upstream = await serve((...args) => (calls++, answer(...args)));
  gateway = await startGateway();
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

describe('a failed call names the service and the cause', () => {
  it.each([
    [502, 'CONNECTION_BROKEN', reset, {}],
    [503, 'NO_INSTANCE', echo, { 'SERVICE.ribbon.listOfServers': '' }],
    [503, 'SHORTCIRCUIT', echo, { 'hystrix.command.SERVICE.circuitBreaker.forceOpen': true }],
    [504, 'READ_TIMEOUT', hang, { 'SERVICE.ribbon.ReadTimeout': 100, 'ribbon.ConnectTimeout': 20_000 }],
    [504, 'TIMEOUT', hang, { 'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 100 }],
  ])('%i for %s', async (expected, cause, listener, settings) => {
    await route(settings);
    answer = listener;
    const reply = await gateway.send('/fares/1');
    expect(reply.status).toBe(expected);
    expect(reply.json).toMatchObject({
      status: expected,
      service,
      cause,
      path: '/fares/1',
      traceId: reply.headers['x-trace-id'],
    });
    expect(reply.text).not.toMatch(/127\.0\.0\.1|\.js/);
  });

  it('502 for a refused connection, even in the middle of an upload', async () => {
    const port = await freePort();
    await route({
      'SERVICE.ribbon.listOfServers': `127.0.0.1:${port}`,
      'zuul.routes.url.url': `http://127.0.0.1:${port}`,
    });
    for (const path of ['/fares', '/url']) {
      const reply = await gateway.send(path, {
        method: 'POST',
        headers: { connection: 'keep-alive' },
        body: Buffer.alloc(5_000_000),
      });
      expect(reply.json).toMatchObject({ status: 502, cause: 'CONNECT_FAILED' });
    }
  });

  it.each([
    ['REJECTED_SEMAPHORE_EXECUTION', '/fares', { 'zuul.eureka.SERVICE.semaphore.maxSemaphores': 2 }],
    [
      'REJECTED_THREAD_EXECUTION',
      '/fares',
      {
        'zuul.ribbon-isolation-strategy': 'thread',
        'zuul.thread-pool.use-separate-thread-pools': true,
        'hystrix.threadpool.SERVICE.coreSize': 2,
      },
    ],
    [
      'POOL_EXHAUSTED',
      '/url',
      { 'zuul.host.max-per-route-connections': 2, 'zuul.host.connection-request-timeout-millis': 50 },
    ],
  ])('503 for %s', async (cause, path, settings) => {
    await route({ 'zuul.routes.url.url': upstream.url, ...settings });
    const held = [];
    answer = (_request, response) => held.push(response);
    const waiting = [gateway.send(path), gateway.send(path)];
    await eventually(() => expect(held).toHaveLength(2));
    expect((await gateway.send(path)).json).toMatchObject({ status: 503, cause });
    for (const response of held) response.end();
    expect((await Promise.all(waiting)).map((reply) => reply.status)).toEqual([200, 200]);
  });
});

describe('the breaker', () => {
  const touchy = {
    'hystrix.command.SERVICE.circuitBreaker.requestVolumeThreshold': 3,
    'hystrix.command.SERVICE.circuitBreaker.sleepWindowInMilliseconds': 60_000,
  };
  const count = async (event) =>
    (await gateway.send(`/actuator/metrics/hystrix.execution?tag=key:${service}&tag=event:${event}`)).json
      .measurements[0].value;

  it('relays a 500 and counts it as a success', async () => {
    await route(touchy);
    answer = status(500);
    for (let call = 0; call < 5; call++) expect((await gateway.send('/fares')).status).toBe(500);
    expect([await count('Success'), await count('Failure')]).toEqual([5, 0]);
  });

  it('relays a listed status too, but opens on it', async () => {
    await route({ ...touchy, 'zuul.failure-statuses': '500,503' });
    answer = status(500);
    expect(await gateway.send('/fares/x')).toMatchObject({ status: 500, json: { url: '/x' } });
    await eventually(async () => expect((await gateway.send('/fares')).json.cause).toBe('SHORTCIRCUIT'));
  });
});

describe('retries', () => {
  const on503 = {
    'ribbon.retryableStatusCodes': 503,
    'ribbon.MaxAutoRetries': 1,
    'ribbon.MaxAutoRetriesNextServer': 0,
  };
  const failsOnce: RequestListener = (...args) => status(calls === 1 ? 503 : 200)(...args);

  it.each([
    ['a GET on a route that is not retryable', 'GET', {}, 1],
    ['a GET on a retryable route', 'GET', { 'zuul.retryable': true }, 2],
    ['a POST on a retryable route', 'POST', { 'zuul.retryable': true }, 1],
  ])('%s is sent as often as Zuul would', async (_what, method, settings, expected) => {
    await route({ ...on503, ...settings });
    answer = failsOnce;
    expect((await gateway.send('/fares', { method })).status).toBe(expected === 2 ? 200 : 503);
    expect(calls).toBe(expected);
  });

  it.each([{}, { 'transfer-encoding': 'chunked' }])(
    'resend a whole body when the route opts in, but stream a large one once (%j)',
    async (headers) => {
      await route({
        ...on503,
        'zuul.retryable': true,
        'ribbon.OkToRetryOnAllOperations': true,
        'zuul.max-buffered-bytes': 500_000,
      });
      answer = failsOnce;
      expect(await gateway.send('/fares', { method: 'POST', headers, body: Buffer.alloc(400_000) })).toMatchObject({
        status: 200,
        json: { size: 400_000 },
      });
      calls = 0;
      expect(await gateway.send('/fares', { method: 'POST', headers, body: Buffer.alloc(520_000) })).toMatchObject({
        status: 503,
        json: { size: 520_000 },
      });
      expect(calls).toBe(1);
    },
  );

  it('go to the next server', async () => {
    await route({
      'zuul.retryable': true,
      'SERVICE.ribbon.listOfServers': `127.0.0.1:${await freePort()},127.0.0.1:${upstream.port}`,
    });
    for (let call = 0; call < 6; call++) expect((await gateway.send('/fares')).status).toBe(200);
  });
});

it("follows Resilience4j's retry and circuit once a refresh brings them, and repeats no POST", async () => {
  await route({
    'zuul.retryable': true,
    'zuul.failure-statuses': 503,
    'resilience4j.retry.instances.SERVICE.waitDuration': '5ms',
    'resilience4j.circuitbreaker.instances.SERVICE.slidingWindowSize': 2,
  });
  answer = status(503);
  expect([(await gateway.send('/fares/1')).status, calls]).toEqual([503, 3]);
  expect([(await gateway.send('/fares/1', { method: 'POST' })).status, calls]).toEqual([503, 4]);
  expect([(await gateway.send('/fares/1')).json.cause, calls]).toEqual(['SHORTCIRCUIT', 4]);
});

describe('fallbacks', () => {
  it("give a fixed reply that knows the cause, a service's own before the one for all", async () => {
    await route({
      'zuul.routes.other': '/other/**',
      'zuul.fallbacks.SERVICE.body': '{"why":"{cause}"}',
      'zuul.fallbacks.*.status': 503,
      'zuul.fallbacks.*.headers.Retry-After': 5,
    });
    answer = reset;
    expect(await gateway.send('/fares')).toMatchObject({
      status: 200,
      json: { why: 'CONNECTION_BROKEN' },
      headers: { 'x-fallback': 'fixed' },
    });
    expect(await gateway.send('/other')).toMatchObject({
      status: 503,
      text: '',
      headers: { 'retry-after': '5', 'x-fallback-cause': 'NO_INSTANCE' },
    });
  });

  it('serve the last good reply to the same GET, marked stale with its age', async () => {
    await route({ 'zuul.fallbacks.SERVICE.last-good': true });
    const live = await gateway.send('/fares/1?a', { headers: { 'user-agent': 'one' } });
    answer = reset;
    const stale = await gateway.send('/fares/1?a', { headers: { 'user-agent': 'two' } });
    expect(stale).toMatchObject({
      status: 200,
      text: live.text,
      headers: { 'x-fallback': 'stale', 'content-type': 'application/json' },
    });
    expect(stale.headers.age).toMatch(/^\d+$/);
    expect((await gateway.send('/fares/1?b')).status).toBe(502);
    expect((await gateway.send('/fares/1?a', { method: 'DELETE' })).status).toBe(502);
    await eventually(async () => expect(Number((await gateway.send('/fares/1?a')).headers.age)).toBeGreaterThan(0));
  });

  it.each(['authorization', 'cookie', 'x-home-made-session'])(
    'never serve a reply fetched with %s to someone else',
    async (name) => {
      await route({ 'zuul.fallbacks.*.last-good': true, 'zuul.sensitive-headers': '' });
      answer = (request, response) => response.setHeader('set-cookie', 'a=1').end(`for ${request.headers[name]}`);
      await gateway.send('/fares/me', { headers: { [name]: 'first' } });
      answer = reset;
      expect((await gateway.send('/fares/me', { headers: { [name]: 'second' } })).status).toBe(502);
      expect((await gateway.send('/fares/me')).status).toBe(502);
      const own = await gateway.send('/fares/me', { headers: { [name]: 'first' } });
      expect(own.text).toBe('for first');
      expect(own.headers['set-cookie']).toBeUndefined();
    },
  );

  it.each<[string, RequestListener]>([
    ['no-store', (_request, response) => response.setHeader('cache-control', 'no-store').end('x')],
    ['an error', status(500)],
    ['too large', (_request, response) => response.end(Buffer.alloc(2_000_000))],
    ['broken off', (_request, response) => response.write('half', () => response.destroy())],
    ['for another user agent', (_request, response) => response.setHeader('vary', 'User-Agent').end('x')],
  ])('do not serve a reply that was %s', async (_what, listener) => {
    await route({ 'zuul.fallbacks.*.last-good': true });
    answer = listener;
    await gateway.send('/fares', { headers: { 'user-agent': 'one' } }).catch(() => {});
    answer = reset;
    expect((await gateway.send('/fares')).status).toBe(502);
  });

  it("answer for the service's own statuses that are listed, and relay those that they have no answer for", async () => {
    await route({ 'zuul.fallbacks.SERVICE.last-good': true, 'zuul.fallbacks.SERVICE.on-statuses': '500, 503' });
    const live = await gateway.send('/fares/1');
    answer = status(500);
    expect(await gateway.send('/fares/1')).toMatchObject({
      status: 200,
      text: live.text,
      headers: { 'x-fallback': 'stale', 'x-fallback-cause': 'STATUS_500' },
    });
    const unanswered = await gateway.send('/fares/2');
    expect([unanswered.status, unanswered.headers['x-fallback']]).toEqual([500, undefined]);
    answer = status(501);
    expect((await gateway.send('/fares/1')).status).toBe(501);
  });

  it('forget a reply once the service says that it is gone', async () => {
    await route({ 'zuul.fallbacks.*.last-good': true });
    for (answer of [echo, status(404), reset]) await gateway.send('/fares/1');
    expect((await gateway.send('/fares/1')).status).toBe(502);
  });
});
