import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually, type Sent } from '#libs/testing';
import { limitedRoute } from '../../../test/limited-pair.js';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

let gateway: TestGateway;
let round = 0;

beforeAll(async () => void (gateway = await startGateway()));
afterAll(() => gateway.stop());

/** A new route, on which each caller has one request. */
const configure = (args: object, more: object = {}) =>
  gateway.configure({ ...limitedRoute(`r${++round}`, 1, args), ...more });

async function statuses(...requests: [string, Sent?][]) {
  const seen = [];
  for (const each of requests) seen.push((await gateway.send(...each)).status);
  return seen;
}

const limiters = async () => (await gateway.send('/actuator/ratelimits')).json;

it('opens a store only while a route needs one, and says which before any request', async () => {
  expect(await limiters()).not.toHaveProperty('request-rate-limiter');
  await configure({ 'key-resolver': 'route' });
  expect(await limiters()).toMatchObject({ 'request-rate-limiter': { store: 'memory' } });
  await eventually(() =>
    expect(gateway.output()).toContain('RequestRateLimiter keeps its buckets in memory, which is not shared'),
  );
  await gateway.configure({});
  expect((await limiters())['request-rate-limiter']).not.toHaveProperty('store');
});

const from = (address: string): Sent => ({ headers: { 'x-forwarded-for': address } });
const id = (value: string): Sent => ({ headers: { 'x-id': value } });

it.each<[string, [string, Sent?][], number[]]>([
  ['route', [['/a'], ['/b', from('10.0.0.1')]], [200, 429]],
  [
    'origin',
    [
      ['/a', from('10.0.0.1')],
      ['/a', from('10.0.0.2')],
      ['/b', from('6.6.6.6, 10.0.0.1')],
    ],
    [200, 200, 429],
  ],
  ['url', [['/a'], ['/b'], ['/%61/'], ['/a;x=1']], [200, 200, 429, 429]],
  [
    'http_header=X-Id',
    [['/a', id('1')], ['/a', id('2')], ['/a', id('1')], ['/a', id('')], ['/a']],
    [200, 200, 429, 403, 403],
  ],
  [
    'query=user',
    [['/a?user=a'], ['/a?user=b'], ['/a?x=1&us%65r=%61'], ['/a?user='], ['/a']],
    [200, 200, 429, 403, 403],
  ],
])('tells callers apart by %s', async (resolver, requests, expected) => {
  await configure({ 'key-resolver': resolver }, { 'zuul.ratelimit.behind-proxy': true });
  expect(await statuses(...requests)).toEqual(expected);
});

it('counts by the signed-in user unless told otherwise', async () => {
  const users = { 'zuul.basic-auth.users.ada.password': 'a', 'zuul.basic-auth.users.bob.password': 'b' };
  await configure({}, { 'zuul.basic-auth.enabled': true, ...users });
  const as = (login: string): [string, Sent] => ['/a', { headers: { authorization: `Basic ${btoa(login)}` } }];
  expect(await statuses(as('ada:a'), as('bob:b'), as('ada:a'))).toEqual([200, 200, 429]);
});

it('keeps its buckets through a refresh, and reads its settings under both prefixes', async () => {
  const route = limitedRoute('kept', 1, { 'key-resolver': 'query=user' });
  await gateway.configure(route);
  await gateway.send('/a?user=a');
  await gateway.configure({
    ...route,
    'spring.cloud.gateway.redis-rate-limiter.burst-capacity-header': 'Burst',
    'spring.cloud.gateway.server.webflux.filter.request-rate-limiter.empty-key-status-code': 'UNAUTHORIZED',
  });
  expect(await gateway.send('/a?user=a')).toMatchObject({ status: 429, text: '', headers: { burst: '1000' } });
  expect(await statuses(['/a'])).toEqual([401]);
  await gateway.configure({
    ...route,
    'spring.cloud.gateway.redis-rate-limiter.include-headers': false,
    'spring.cloud.gateway.filter.request-rate-limiter.deny-empty-key': false,
  });
  expect(Object.keys((await gateway.send('/a?user=b')).headers).join()).not.toContain('ratelimit');
  expect(await statuses(['/a'])).toEqual([200]);
  expect(gateway.output()).not.toContain('no effect');
});

it.each([
  [{ 'key-resolver': '#{@ipKeyResolver}' }, /zuul.properties.*set tarmac.key-resolvers.ipKeyResolver to user, origin/],
  [{ 'key-resolver': 'http_header' }, /key-resolver.* must be .* user, origin/],
  [{ 'key-resolver': '' }, /in quotes/],
  [{ 'rate-limiter': '#{@myLimiter}' }, /there is no other/],
  [{ 'redis-rate-limiter.replenishRate': 0 }, /replenishRate/],
  [{ 'redis-rate-limiter.burst': 5 }, /has no argument redis-rate-limiter.burst/],
])('refuses %o', async (args, message) => {
  await expect(configure(args)).rejects.toThrow(message);
});
