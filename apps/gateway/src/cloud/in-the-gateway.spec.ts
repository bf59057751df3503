// What the rest of the gateway does with Spring Cloud Gateway's routes. Their own rules are in beside-spring.spec.ts.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { basicAuth } from '#libs/core';
import {
  type AppProcess,
  echo,
  eventually,
  freePort,
  send,
  serve,
  startApp,
  tempFolder,
  type TestServer,
} from '#libs/testing';

const folder = tempFolder({ 'gateway.yml': '' });
const spans = [];
const calls = [];
const timesOf = (path) => calls.filter(({ url }) => url === path).map(({ atMs }) => atMs);
let service: TestServer;
let gateway: AppProcess;
let closed: string;

beforeAll(async () => {
  closed = `127.0.0.1:${await freePort()}`;
  service = await serve(async (request, response) => {
    calls.push({ url: request.url, atMs: performance.now() });
    if (request.url === '/api/v2/spans')
      response.end(void spans.push(...JSON.parse(Buffer.concat(await request.toArray()).toString())));
    else if (request.url === '/v3/api-docs')
      response.end(JSON.stringify({ openapi: '3.0.0', paths: { '/today': {}, '/actuator/env': {} } }));
    else if (request.url === '/slow') setTimeout(() => echo(request, response), 1100);
    else await echo(request, response);
  });
  gateway = await startApp('gateway', {
    'spring.config.location': `${folder.path}/gateway.yml`,
    'fares.ribbon.listOfServers': service.url,
    'down.ribbon.listOfServers': closed,
    'zuul.ignored-patterns': '/**/actuator/**',
    'zuul.api-docs.timeout': '40s',
    'resilience4j.timelimiter.configs.default.timeout-duration': '40s',
    'spring.zipkin.enabled': true,
    'spring.zipkin.base-url': service.url,
    'spring.sleuth.sampler.probability': 1,
  });
});
afterAll(() => Promise.all([gateway?.stop(), service?.close()]).then(folder.remove));

const get = (path, headers = {}) => send(gateway.port, path, { headers });
function refresh(text) {
  folder.write('gateway.yml', text);
  return send(gateway.port, '/actuator/refresh', { method: 'POST' });
}
async function configure(routes, others = {}) {
  const { status, text } = await refresh(JSON.stringify({ 'spring.cloud.gateway.routes': routes, ...others }));
  expect(status, text).toBe(200);
}
const route = (id, filters = [], more = {}) => ({
  id,
  uri: 'lb://fares',
  predicates: [`Path=/${id}/**`],
  filters: ['StripPrefix=1', ...filters],
  ...more,
});
const fallingBackTo = (path) =>
  route('broken', [{ name: 'CircuitBreaker', args: { fallbackUri: `forward:${path}` } }], { uri: 'lb://down' });
const filterNames = async () => (await get('/actuator/filters')).json.route.map((filter) => filter.class);
const ann = { authorization: basicAuth('ann', 'pw') };
const signIn = (scope) => ({ 'zuul.basic-auth': { 'users.ann.password': 'pw', ...scope } });

it('takes routes up on a refresh, keeps the last good ones, and has no filter for them before or after', async () => {
  expect(await filterNames()).not.toContain('CloudRoutingFilter');
  const clinic = readFileSync(new URL('../../test/cloud/clinic.yml', import.meta.url), 'utf8');
  await refresh(clinic);
  const routes = {
    '/api/fare/**': 'fares',
    '/api/crew/**': 'fares',
    '/api/lounge/**': 'nobody',
    '/api/advice/**': 'fares',
  };
  expect((await get('/actuator/routes')).json).toEqual(routes);
  expect(await filterNames()).toContain('CloudRoutingFilter');

  const refused = await refresh(clinic.replace('StripPrefix=2', 'TokenRelay'));
  expect(refused.text).toMatch(
    /gateway\.yml.*line 23.*routes\[0\]\.filters\[0\].*the filter TokenRelay is not supported/,
  );
  expect((await get('/api/fare/today')).json.url).toBe('/today');
  expect(gateway.output()).not.toMatch(/no effect.*spring\.cloud\.gateway/);

  expect(gateway.output()).not.toContain('no longer the only ones');
  await refresh('');
  await eventually(() => expect(gateway.output()).toMatch(/WARN.*each service gets Zuul's route/));
  expect((await get('/api/fare/today')).status).toBe(404);
  expect(await filterNames()).not.toContain('CloudRoutingFilter');
});

it("waits longer than Ribbon's second, and passes no breaker", async () => {
  await configure([route('a')]);
  expect((await get('/a/slow')).status).toBe(200);
  expect((await get('/actuator/clients')).json.commands.map(({ key }) => key)).not.toContain('fares');
});

it('holds them to sign-in, ignored headers and rate limits', async () => {
  await configure(
    [
      route('a', ['MapRequestHeader=Authorization, X-Copy', 'AddRequestHeader=X-User, extra']),
      route('b', ['RedirectTo=302, /c']),
    ],
    {
      ...signIn({ services: 'fares' }),
      'zuul.ignored-headers': 'x-internal',
      'zuul.service-credentials.a.user-header': 'x-user',
      'zuul.ratelimit': { enabled: true, 'policy-list.a': [{ limit: 1, 'refresh-interval': 600 }] },
    },
  );
  expect([(await get('/a/x')).status, (await get('/b/x')).status]).toEqual([401, 401]);
  const { headers } = (await get('/a/x', { ...ann, 'x-internal': '1', 'x-user': 'root' })).json;
  expect(headers['x-user']).toBe('ann');
  for (const name of ['authorization', 'x-copy', 'x-internal']) expect(headers).not.toHaveProperty(name);
  expect((await get('/a/x', ann)).status).toBe(429);
});

it('removes a header that sign-in would pass on, and keeps a variable to one line of a header', async () => {
  const filters = ['RemoveRequestHeader=Authorization', 'SetRequestHeader=X-Name, {name}'];
  await configure([route('a', filters, { predicates: ['Path=/a/{name}'] })], signIn({ 'pass-on': true }));
  const { headers } = (await get('/a/b%0D%0Ac:%C3%A9', ann)).json;
  expect([headers.authorization, headers['x-name']]).toEqual([undefined, 'b%0D%0Ac:%C3%A9']);
});

it('gives a mirror the filtered request, but not the cookie that the service gets', async () => {
  const copies = [];
  const mirror = await serve(({ url, headers }, response) =>
    response.end(void copies.push([url, headers.cookie, headers['x-added']])),
  );
  onTestFinished(() => mirror.close());
  await configure([route('a', ['AddRequestHeader=X-Added, 1'])], {
    'zuul.mirrors.m': { to: mirror.url, timeout: '40s' },
  });
  expect((await get('/a/x', { cookie: 'c=1' })).json.headers.cookie).toBe('c=1');
  await eventually(() => expect(copies).toEqual([['/x', undefined, '1']]));
});

it('opens a WebSocket to a ws:// address', async () => {
  const server = createServer().on('upgrade', ({ url }, socket) =>
    socket.end(
      `HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: websocket\r\nx-url: ${url}\r\n\r\n`,
    ),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  await configure([route('a', ['CircuitBreaker'], { uri: `ws://127.0.0.1:${server.address().port}` })]);
  const call = request(`${gateway.url}/a/chat`, { headers: { connection: 'upgrade', upgrade: 'websocket' } }).end();
  const [{ headers }, socket] = await once(call, 'upgrade');
  socket.destroy();
  expect(headers['x-url']).toBe('/chat');
});

it('follows the switches of the forwarding headers, and of the status for no instance', async () => {
  await configure([route('a'), route('b', [], { uri: 'lb://nobody' })], {
    'spring.cloud.gateway': {
      'trusted-proxies': '.*',
      'forwarded.enabled': false,
      'x-forwarded': { 'port-enabled': false, 'host-append': false },
      'loadbalancer.use404': true,
    },
  });
  const { headers } = (
    await get('/a/x', { host: 'shop.test', 'x-forwarded-host': 'edge.test', 'x-forwarded-for': '10.0.0.1' })
  ).json;
  expect(Object.fromEntries(Object.entries(headers).filter(([name]) => name.includes('forwarded')))).toEqual({
    'x-forwarded-for': '10.0.0.1,127.0.0.1',
    'x-forwarded-host': 'shop.test',
    'x-forwarded-prefix': '/a',
    'x-forwarded-proto': 'http',
  });
  expect((await get('/b')).json).toMatchObject({ status: 404, cause: 'NO_INSTANCE' });
});

it("pauses between retries, and begins none after the filter's timeout", async () => {
  const retrying = (id, args) => route(id, [{ name: 'Retry', args: { retries: 2, series: 'SUCCESSFUL', ...args } }]);
  await configure([retrying('a', { 'backoff.firstBackoff': '60ms' }), retrying('b', { timeout: 0 })]);
  await Promise.all([get('/a/timed-a'), get('/b/timed-b')]);
  const [first, second, third] = timesOf('/timed-a');
  expect([second - first > 55, third - second > 115, timesOf('/timed-b').length]).toEqual([true, true, 1]);
});

it('runs RequestRateLimiter with a bucket for each route', async () => {
  const args = {
    'key-resolver': 'route',
    'redis-rate-limiter': { replenishRate: 1, burstCapacity: 600, requestedTokens: 600 },
  };
  await configure([route('a'), route('b')], {
    'spring.cloud.gateway.default-filters': [{ name: 'RequestRateLimiter', args }],
  });
  expect([(await get('/a')).status, (await get('/a')).status, (await get('/b')).status]).toEqual([200, 429, 200]);
});

it('lets a static response or the actuator answer at a fallbackUri', async () => {
  await configure([fallingBackTo('/sorry')], { 'zuul.static-responses.sorry': { path: '/sorry', body: 'Later' } });
  expect(await get('/broken')).toMatchObject({
    status: 200,
    text: 'Later',
    headers: { 'x-fallback': 'forward', 'x-fallback-cause': 'CONNECT_FAILED' },
  });
  await configure([fallingBackTo('/actuator/health')]);
  expect((await get('/broken')).json.status).toBe('UP');
});

it("guards a fallback's path, and gives the failure itself if nothing answers there", async () => {
  await configure([fallingBackTo('/a/spare'), route('a')], signIn({ routes: 'a' }));
  expect((await get('/broken', ann)).json.url).toBe('/spare');
  expect((await get('/broken')).json).toMatchObject({ status: 500, service: 'down', cause: 'CONNECT_FAILED' });
  await configure([fallingBackTo('/broken/again'), route('loop', [], { uri: 'forward:/loop/loop' })]);
  expect((await get('/broken')).json.cause).toBe('CONNECT_FAILED');
  expect((await get('/loop')).json.message).toBe('A request may be forwarded only once');
});

it("asks Zuul's fallbacks too, with a breaker or without", async () => {
  await configure([fallingBackTo('/nothing'), route('bare', [], { uri: 'lb://down' })], {
    'zuul.fallbacks.down.body': '{cause}',
  });
  expect([(await get('/broken')).text, (await get('/bare')).text]).toEqual(['CONNECT_FAILED', 'CONNECT_FAILED']);
});

it('serves the last good reply on another connection, though Forwarded names its port', async () => {
  let status = 200;
  const flaky = await serve((_request, response) => response.writeHead(status).end(`was ${status}`));
  onTestFinished(() => flaky.close());
  await configure([route('a', [], { uri: 'lb://flaky' })], {
    'flaky.ribbon.listOfServers': flaky.url,
    'spring.cloud.gateway.trusted-proxies': '.*',
    'zuul.fallbacks.flaky': { 'last-good': true, 'on-statuses': 500 },
  });
  await get('/a/x', { connection: 'close' });
  status = 500;
  await eventually(async () => expect((await get('/a/x', { connection: 'close' })).text).toBe('was 200'));
});

it("keeps a filter's secret out of the environment and of a refusal", async () => {
  await configure([route('a', ['SetRequestHeader=Authorization, Bearer hush'])]);
  const { text } = await get('/actuator/env');
  expect(text).toContain('SetRequestHeader=Authorization, ******');
  const routes = [route('a', ['SetRequestHeader=Authorization, Bearer hush, more'])];
  const refused = await refresh(JSON.stringify({ 'spring.cloud.gateway.routes': routes }));
  expect(refused.text).toContain('too many arguments');
  expect(text + refused.text + gateway.output()).not.toContain('hush');
});

it('shows them in the actuator without their secrets, and in traces', async () => {
  const predicates = ['Path=/api/fares/**', 'Header=X-Key, hush'];
  await configure([route('shown', ['SetRequestHeader=X-Token, hush', 'Retry=2', 'CircuitBreaker'], { predicates })]);
  expect((await get('/actuator/routes/details')).json['/api/fares/**']).toMatchObject({
    id: 'shown',
    location: 'fares',
    prefix: '/api',
    retryable: true,
    predicates: ['Path=/api/fares/**', 'Header=X-Key, ******'],
    filters: ['StripPrefix=1', 'SetRequestHeader=X-Token, ******', 'Retry=2', 'CircuitBreaker'],
  });
  await get('/api/fares/today', { 'x-key': 'hush' });
  await eventually(() =>
    expect(spans.find(({ tags }) => tags?.['route.id'] === 'shown').tags).toMatchObject({
      'route.location': 'fares',
      'route.timeout_ms': '0',
      'route.retries': '2',
      'route.breakers': 'shown',
    }),
  );
});

it.each([
  [['StripPrefix=2'], '/api/fares'],
  [['RewritePath=/api/fares/(?<rest>.*), /$\\{rest}'], '/api/fares'],
])('lists the API docs of a route with %j', async (filters, url) => {
  await configure([{ uri: 'lb://fares', predicates: ['Path=/api/fares/**', 'Method=GET'], filters }]);
  const [listed] = (await get('/swagger-ui/services')).json;
  const { servers, paths } = (await get(`/swagger-ui/${listed.url}`)).json;
  expect([listed.name, servers[0].url, Object.keys(paths)]).toEqual(['fares (/api/fares/**)', url, ['/today']]);
});
