import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { cableTo, eventually, send, startConsul } from '#libs/testing';
import { type Pair, startPair } from '../../../test/limited-pair.js';
import { ConsulStore } from './consul-store.js';

const TOKEN = 'a-token-for-this-test';
let consul: Awaited<ReturnType<typeof startConsul>>;
let pair: Pair;

beforeAll(async () => {
  [consul, pair] = await Promise.all([
    startConsul(TOKEN),
    startPair({ 'management.endpoint.health.show-details': 'always' }),
  ]);
});
afterAll(() => Promise.all([pair.stop(), consul.stop()]));

const configure = (prefix: string, policy: object, more: object = {}) =>
  pair.configure({
    'zuul.ratelimit.enabled': true,
    'zuul.ratelimit.repository': 'CONSUL',
    'zuul.ratelimit.store-timeout': '30s',
    'zuul.ratelimit.key-prefix': prefix,
    'zuul.ratelimit.default-policy.refresh-interval': '1d',
    'spring.cloud.consul.host': '127.0.0.1',
    'spring.cloud.consul.port': consul.port,
    'spring.cloud.consul.token': TOKEN,
    ...Object.fromEntries(
      Object.entries(policy).map(([key, value]) => [`zuul.ratelimit.default-policy.${key}`, value]),
    ),
    ...more,
  });

const kv = (path: string, sent = {}) =>
  send(consul.port, `/v1/kv/${path}`, { headers: { 'x-consul-token': TOKEN }, ...sent });
const stored = async (part: string) => (await kv('?recurse')).json.filter(({ Key }) => Key.includes(part));
const health = async () => (await pair.first.send('/actuator/health')).json.components.rateLimits;

it('admits exactly the limit between two gateways, and stores one record', async () => {
  await configure('burst', { limit: 90 });
  expect(await pair.burst(200, '/books/a')).toEqual({ 200: 90, 429: 110 });
  const [{ Key, Value, Flags }, ...others] = await stored('burst');
  expect([Key, others]).toEqual([
    expect.stringMatching(/^tarmac\/rate-limits\/[\da-f]{2}\/burst:books:[\da-f]{8}$/),
    [],
  ]);
  expect(JSON.parse(atob(Value))).toEqual({ used: expect.any(Number), endMs: Flags });
  expect(pair.first.output()).not.toMatch(/no effect|uncounted/);
});

it('is exact for many callers at once, whatever is in their keys', async () => {
  await configure('odd', { limit: 2, type: 'http_header=id' });
  const odd = ['a/b', 'a//b', 'a%2Fb', '../../x', '?cas=0&recurse', '#', 'a b', 'é', 'x'.repeat(3000)];
  const ids = [...odd, ...Array.from({ length: 31 }, (_, at) => `caller-${at}`)];
  const counts = await Promise.all(ids.map((id) => pair.burst(4, '/books/a', { headers: { id } })));
  expect(counts).toEqual(ids.map(() => ({ 200: 2, 429: 2 })));
  expect(await stored('tarmac/rate-limits/')).toHaveLength((await stored('')).length);
});

it('shares a quota', async () => {
  await configure('quota', { quota: '100ms' });
  expect((await pair.first.send('/books/slow')).status).toBe(200);
  expect((await pair.second.send('/books/a')).status).toBe(429);
});

it('stands in for a data grid', async () => {
  const grid = { 'zuul.ratelimit.repository': 'BUCKET4J_IGNITE', 'zuul.ratelimit.bucket4j-store': 'CONSUL' };
  await configure('grid', { limit: 25 }, grid);
  expect(await pair.burst(60, '/books/a')).toEqual({ 200: 25, 429: 35 });
  expect(pair.first.output()).toMatch(/BUCKET4J_IGNITE .* in Consul, which is shared/);
});

it('deletes each minute what has expired, and nothing else', async () => {
  const clock = new ManualClock(Date.now());
  const store = new ConsulStore({ url: `http://127.0.0.1:${consul.port}`, token: TOKEN }, 30_000, clock, silentLogger);
  onTestFinished(() => store.close());
  const bucket = { capacity: 2, refillTokens: 2, periodMs: 100_000, tickMs: 1 };
  await store.draw('sweep:refilled', { bucket, needs: 1, takes: 1 });
  await store.draw('sweep:refilling', { bucket, needs: 2, takes: 2 });
  await store.add('sweep:ended', 1, 59_000);
  await store.add('sweep:running', 1, 61_000);
  // More in one folder than one transaction can delete.
  for (let at = 0; at < 70; at++) await kv(`tarmac/rate-limits/00/sweep:${at}?flags=1`, { method: 'PUT', body: '{}' });
  await kv('other/sweep:foreign?flags=1', { method: 'PUT', body: '{}' });

  clock.advanceMs(60_000);
  const names = async () => (await stored('sweep:')).map(({ Key }) => Key.split(':')[1]).sort();
  await eventually(async () => expect(await names()).toEqual(['foreign', 'refilling', 'running']));
});

it('lets requests pass when Consul refuses the token, and says so without showing it', async () => {
  await configure('denied', { limit: 0 }, { 'spring.cloud.consul.token': 'wrong-token' });
  expect(await pair.burst(2, '/books/a')).toEqual({ 200: 2 });
  expect(await health()).toEqual({
    status: 'UNKNOWN',
    details: { ratelimit: expect.stringContaining('answered 403') },
  });
  expect(pair.first.output()).toContain('lets requests pass uncounted, as its consul store failed');
  expect(pair.first.output()).not.toContain('wrong-token');
});

it('lets requests pass while Consul is silent, and counts again when it answers', async () => {
  const cable = await cableTo(consul.port);
  onTestFinished(() => cable.cut());
  await configure(
    'slow',
    { limit: 0 },
    { 'spring.cloud.consul.port': cable.port, 'zuul.ratelimit.store-timeout': 500 },
  );
  cable.jam();
  expect(await pair.burst(4, '/books/a')).toEqual({ 200: 4 });
  expect(await health()).toEqual({ status: 'UNKNOWN', details: { ratelimit: 'no answer within 500 ms' } });
  await cable.mend();
  await eventually(async () => expect(await pair.burst(4, '/books/a')).toEqual({ 429: 4 }));
});

it('keeps no request waiting for a Consul that has just failed to answer', async () => {
  const cable = await cableTo(consul.port);
  const store = new ConsulStore(
    { url: `http://127.0.0.1:${cable.port}`, token: TOKEN },
    50,
    new ManualClock(),
    silentLogger,
  );
  onTestFinished(() => (store.close(), cable.cut()));
  cable.jam();
  const failure = () => store.add('a', 1, 1000).catch((error) => error.code);
  expect(await failure()).toBe('STORE_TIMEOUT');
  expect(await Promise.race([failure(), new Promise(setImmediate)])).toBe('STORE_TIMEOUT');
});

it('lets requests pass while Consul is away, and counts again when it is back', async () => {
  await configure('outage', { limit: 0 });
  await consul.stop('SIGKILL');
  expect(await pair.burst(4, '/books/a')).toEqual({ 200: 4 });
  expect((await pair.first.send('/actuator/health')).json.status).toBe('UP');
  consul = await startConsul(TOKEN, consul.port);
  await eventually(async () => expect(await pair.burst(4, '/books/a')).toEqual({ 429: 4 }));
  expect(await health()).toEqual({ status: 'UP' });
});
