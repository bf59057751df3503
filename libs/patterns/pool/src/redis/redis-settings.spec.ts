import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { connectRedis } from './redis-pool.js';
import { redisSettings } from './redis-settings.js';

const read = (values: Record<string, unknown>, own = {}) => redisSettings(Settings.of(values), 'cache', own);

it('is absent when no key names a server', async () => {
  expect(
    await connectRedis({ name: 'cache', settings: Settings.of({ 'spring.redis.timeout': '2s' }) }),
  ).toBeUndefined();
});

it("reads both of Spring's spellings, the newer first", () => {
  const values = {
    'spring.redis': { host: 'old', port: 7000, timeout: '2s', ssl: true },
    'spring.data.redis.host': 'new',
  };
  expect(read(values)).toMatchObject({
    hosts: [{ id: 'new:7000' }],
    access: { commandTimeoutMs: 2000, connectTimeoutMs: 3000, secure: true },
  });
  expect(read({ 'spring.data.redis.url': 'rediss://me:p%40ss@[::1]/3' })).toMatchObject({
    hosts: [{ host: '::1', port: 6379 }],
    access: { username: 'me', password: 'p@ss', database: 3, secure: true },
  });
});

it("ranks dyno hosts over the caller's server, that over Spring's, and that over a last resort", () => {
  const [server, otherwise] = [
    { host: 'own', port: 1 },
    { host: 'last', port: 1 },
  ];
  const spring = { 'spring.redis.host': 'spring' };
  const found = [
    read({ ...spring, 'dyno.default.hosts': 'dyno' }, { server }),
    read(spring, { server }),
    read(spring, { otherwise }),
    read({}, { otherwise }),
  ];
  expect(found.map(({ hosts }) => hosts[0]?.id)).toEqual(['dyno:8102', 'own:1', 'spring:6379', 'last:1']);
});

it('shares the ring evenly in a rack that names no tokens', () => {
  const { hosts } = read({ 'dyno.cache.hosts': 'a:1:east, b:1:east, c:1:west' });
  expect(hosts.map(({ token }) => token)).toEqual([2 ** 31 - 1, 2 ** 32 - 1, 2 ** 32 - 1]);
});

it.each([
  ['hosts', 'a:1:east:5,b:1:east', 'b:1 has no token'],
  ['hosts', 'a:1:east:5,b:1:east:5', 'a:1 has the same token as b:1'],
  ['hosts', 'a:99999', 'must be host[:port[:rack[:token]]]'],
  ['retryPolicy', 'Twice', 'must be RunOnce or RetryNTimes'],
])('refuses %s = %s', (key, value, message) => {
  expect(() => read({ [`dyno.cache.${key}`]: value })).toThrow(message);
});

it('keeps the password of a wrong URL out of the message', () => {
  expect(() => read({ 'spring.redis.url': 'http://me:hunter2@host' })).toThrow(/^(?!.*hunter2).*must be redis/s);
});
