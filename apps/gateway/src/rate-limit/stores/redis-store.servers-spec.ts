import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, startRedis } from '#libs/testing';
import { limitedRoute, type Pair, startPair } from '../../../test/limited-pair.js';
import { startGateway } from '../../../test/test-gateway.js';

type TestRedis = Awaited<ReturnType<typeof startRedis>>;
let one: TestRedis;
let two: TestRedis;
let pair: Pair;

beforeAll(async () => {
  const patient = { 'dyno.default.connection.maxTimeoutWhenExhausted': 30_000 };
  [one, two, pair] = await Promise.all([startRedis(), startRedis(), startPair(patient)]);
});
afterAll(async () => {
  await pair.stop();
  await Promise.all([one.stop(), two.stop()]);
});

async function on<T>({ port }: TestRedis, work: (redis: Redis) => Promise<T>) {
  const redis = new Redis(port, '127.0.0.1');
  return work(redis).finally(() => redis.disconnect());
}

describe('zuul.ratelimit', () => {
  const configure = (prefix: string, more: object) =>
    pair.configure({
      'zuul.ratelimit.enabled': true,
      'zuul.ratelimit.repository': 'REDIS',
      'zuul.ratelimit.store-timeout': '30s',
      'zuul.ratelimit.key-prefix': prefix,
      'zuul.ratelimit.default-policy.refresh-interval': '1h',
      'spring.redis.port': one.port,
      ...more,
    });

  it('admits exactly the limit between two gateways, under a key that expires', async () => {
    await configure('burst', { 'zuul.ratelimit.default-policy.limit': 25 });
    expect(await pair.burst(80, '/books/a')).toEqual({ 200: 25, 429: 55 });
    const keys = await on(one, (redis) => redis.keys('burst:*'));
    expect(keys).toEqual([expect.stringMatching(/^burst:books:[\da-f]{8}$/)]);
    expect(await on(one, (redis) => redis.ttl(keys[0]!))).toBeGreaterThan(3000);
  });

  it('shares a quota', async () => {
    await configure('quota', { 'zuul.ratelimit.default-policy.quota': '100ms' });
    expect((await pair.first.send('/books/slow')).status).toBe(200);
    expect((await pair.second.send('/books/a')).status).toBe(429);
  });

  it('stands in for a data grid as soon as a key names it, with a bucket that expires when it is full', async () => {
    await configure('grid', {
      'zuul.ratelimit.default-policy.limit': 10,
      'zuul.ratelimit.repository': 'BUCKET4J_HAZELCAST',
    });
    expect(await pair.burst(60, '/books/a')).toEqual({ 200: 10, 429: 50 });
    expect(pair.first.output()).toMatch(/BUCKET4J_HAZELCAST .* in Redis, which is shared/);
    const [key = ''] = await on(one, (redis) => redis.keys('grid:books:*-bucket'));
    expect(JSON.parse((await on(one, (redis) => redis.get(key)))!)).toEqual({
      tokens: 0,
      parts: expect.any(Number),
      atMs: expect.any(Number),
    });
    expect(await on(one, (redis) => redis.ttl(key))).toSatisfy((seconds) => seconds > 3000 && seconds <= 3600);
  });

  it('spreads keys over shards, and is exact on each', async () => {
    await configure('shard', {
      'zuul.ratelimit.default-policy.limit': 2,
      'zuul.ratelimit.default-policy.type': 'url',
      'dyno.ratelimit.hosts': `${one.address},${two.address}`,
    });
    for (let at = 0; at < 12; at++) expect(await pair.burst(4, `/books/${at}`)).toEqual({ 200: 2, 429: 2 });
    const [onOne = 0, onTwo = 0] = await Promise.all(
      [one, two].map((each) => on(each, async (redis) => (await redis.keys('shard:*')).length)),
    );
    expect([onOne + onTwo, onOne > 0, onTwo > 0]).toEqual([12, true, true]);
  });

  it('lets requests pass while Redis is away, and counts again when it is back', async () => {
    await configure('outage', { 'zuul.ratelimit.default-policy.limit': 0, 'spring.redis.port': two.port });
    await two.stop('SIGKILL');
    expect(await pair.burst(4, '/books/a')).toEqual({ 200: 4 });
    two = await startRedis({ port: two.port });
    await eventually(async () => expect(await pair.burst(4, '/books/a')).toEqual({ 429: 4 }));
  });
});

it('admits exactly the burst of a RequestRateLimiter between two gateways', async () => {
  const redis = { 'spring.data.redis.port': one.port, 'zuul.ratelimit.store-timeout': '30s' };
  await pair.configure({ ...limitedRoute('fares', 25, { 'key-resolver': 'origin' }), ...redis });
  expect(await pair.burst(80, '/fares')).toEqual({ 200: 25, 429: 55 });
  const keys = await on(one, (client) => client.keys('request_*'));
  expect(keys).toEqual([expect.stringMatching(/^request_rate_limiter:fares:127.0.0.1:[\da-f]{8}$/)]);
});

describe('zuul.redis-limiter', () => {
  const server = () => ({
    'zuul.redis-limiter.redis-host': '127.0.0.1',
    'zuul.redis-limiter.redis-port': one.port,
    'zuul.redis-limiter.check-action-timeout': 30_000,
  });
  const policy = {
    serviceId: 'books',
    baseExp: "Headers['id']",
    pathRegExp: '/books/.*',
    timeUnit: 'HOURS',
    permits: 10,
  };
  const change = (method: string, body: object) =>
    pair.first.send('/zuullimiterpolicy', { method, body: JSON.stringify(body) });
  const onSecond = async () => (await pair.second.send('/zuullimiterpolicy')).json;
  const ada = { headers: { id: 'ada' } };

  it('takes a new policy to the other gateway, and admits exactly its permits between them', async () => {
    await pair.configure(server());
    expect((await change('POST', policy)).status).toBe(200);
    await eventually(async () => expect(await onSecond()).toMatchObject([policy]));
    expect(await pair.burst(40, '/books/a', ada)).toEqual({ 200: 10, 403: 30 });
  });

  it('has counted only what it admitted when the permits are raised', async () => {
    await change('PUT', { ...policy, permits: 13 });
    await eventually(async () => expect(await onSecond()).toMatchObject([{ permits: 13 }]));
    expect(await pair.burst(10, '/books/a', ada)).toEqual({ 200: 3, 403: 7 });
  });

  it('makes room as old requests slide out of the window', async () => {
    const times = Array.from({ length: 13 }, (_, at) => [Date.now() - (at < 2 ? 3_700_000 : 600_000), `old-${at}`]);
    await on(one, (redis) => redis.zadd('#RL:/books/.*:bob:HOURS', ...times.flat()));
    expect(await pair.burst(6, '/books/a', { headers: { id: 'bob' } })).toEqual({ 200: 2, 403: 4 });
    const waitSeconds = Number((await pair.first.send('/books/a', { headers: { id: 'bob' } })).headers['retry-after']);
    expect(waitSeconds).toBeGreaterThan(2800);
    expect(waitSeconds).toBeLessThanOrEqual(3000);
  });

  it('gives a gateway that starts later what is stored, and passes over what it cannot read', async () => {
    const stored =
      '{"policy":{"serviceId":"old","order":1,"baseExp":"Cookies[\'s\']","pathRegExp":"/old","timeUnit":"DAYS","permits":2},"replaces":null}';
    await on(one, (redis) => redis.hset('#RLConfigChannel', { old: stored, junk: '{' }));
    const late = await startGateway(server());
    const ids = async () => (await late.send('/zuullimiterpolicy')).json.map(({ serviceId }: any) => serviceId);
    await eventually(async () => expect(await ids()).toEqual(['old', 'books'])).finally(() => late.stop());
  });

  it('takes a deletion to the other gateway', async () => {
    await pair.second.send('/zuullimiterpolicy/books', { method: 'DELETE' });
    await eventually(async () => expect(await pair.burst(2, '/books/a', ada)).toEqual({ 200: 2 }));
  });

  it('keeps its policies, and refuses changes, while Redis is away', async () => {
    await one.stop('SIGKILL');
    expect((await change('POST', policy)).status).toBe(503);
    expect(await onSecond()).toMatchObject([{ serviceId: 'old' }]);
  });
});
