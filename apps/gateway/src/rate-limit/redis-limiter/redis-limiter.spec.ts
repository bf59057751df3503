import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type AppProcess, eventually, startApp, tempFolder } from '#libs/testing';
import { type Pair, startPair } from '../../../test/limited-pair.js';

const served = tempFolder({ 'application.yml': 'a: 1\n' });
let hub: AppProcess;
let pair: Pair;

beforeAll(async () => {
  hub = await startApp('config-server', {
    'spring.cloud.bus.enabled': true,
    'spring.cloud.config.server.native.search-locations': served.path,
  });
  pair = await startPair({
    'spring.cloud.bus.enabled': true,
    'spring.cloud.config.enabled': true,
    'spring.cloud.config.uri': hub.url,
  });
  for (const each of [pair.first, pair.second])
    await eventually(() => expect(each.output()).toContain('Joined the bus'));
});
afterAll(async () => {
  await pair.stop();
  await hub.stop();
  served.remove();
});

const inSettings = (id: string, policy: object) =>
  Object.fromEntries(
    Object.entries(policy).map(([key, value]) => [`zuul.redis-limiter.policy-map.${id}.${key}`, value]),
  );
const HOURLY = { baseExp: "Headers['UserId']", timeUnit: 'HOURS', permits: 1 };

async function statuses(...requests: [path: string, headers?: Record<string, string>][]) {
  const seen = [];
  for (const [path, headers] of requests) seen.push((await pair.first.send(path, { headers })).status);
  return seen;
}
const api = (method: string, path: string, body?: object, headers = {}) =>
  pair.first.send(`/zuullimiterpolicy${path}`, { method, body: body && JSON.stringify(body), headers });

describe('policies of the settings', () => {
  it('counts by header, with one counter for all who send none, and refuses as the original does', async () => {
    await pair.configure(inSettings('a', { ...HOURLY, pathRegExp: '/books/a' }));
    const [ada, bob] = [{ userid: 'ada' }, { userid: 'bob' }];
    const seen = await statuses(['/books/a', ada], ['/books/a', bob], ['/books/a'], ['/books/a'], ['/books/ab', ada]);
    expect(seen).toEqual([200, 200, 200, 403, 200]);
    expect(await pair.first.send('/books/a', { headers: ada })).toMatchObject({
      status: 403,
      text: 'Access denied because of exceeding access rate!',
      headers: { 'content-type': 'text/plain;charset=UTF-8', 'retry-after': expect.stringMatching(/^3[56]\d\d$/) },
    });
    const spellings = ['/zuul/books/a', '/books/%61', '/books//a/', '/books/a;x'];
    expect(await statuses(...spellings.map((path): [string] => [path]))).toEqual([403, 403, 403, 403]);
  });

  it('applies only the lowest order, and counts by cookie', async () => {
    await pair.configure({
      ...inSettings('wide', { ...HOURLY, pathRegExp: '/books/.*' }),
      ...inSettings('narrow', { ...HOURLY, pathRegExp: '/books/b.*', order: 1, permits: 2, baseExp: "Cookies['sid']" }),
    });
    const cookies = ['sid=1', 'xsid=9; sid=1', 'sid=2', 'sid="1"; a=b'];
    expect(await statuses(...cookies.map((cookie): [string, any] => ['/books/b', { cookie }]))).toEqual([
      200, 200, 200, 403,
    ]);
  });

  it.each([
    [inSettings('a', { ...HOURLY, pathRegExp: '(' }), 'regular expression'],
    [inSettings('a', { ...HOURLY, pathRegExp: '/', permits: 0 }), 'at least 1'],
    [inSettings('a', { pathRegExp: '/' }), 'base-exp is not set'],
    [
      { ...inSettings('a', { ...HOURLY, pathRegExp: '/' }), ...inSettings('b', { ...HOURLY, pathRegExp: '/' }) },
      'a has the same one',
    ],
  ])('refuses %o', async (properties, message) => {
    await expect(pair.first.configure(properties)).rejects.toThrow(message);
  });
});

describe('/zuullimiterpolicy', () => {
  const policy = { serviceId: 'c.${x}', ...HOURLY, pathRegExp: '/books/c${0}.*' };
  const path = `/${encodeURIComponent(policy.serviceId)}`;
  const onSecond = async () => (await pair.second.send('/zuullimiterpolicy')).json;

  it('adds, replaces and deletes, at once here and over the bus on the other gateway', async () => {
    await pair.configure({ 'zuul.routes.all': '/**' });
    expect(await api('GET', path)).toMatchObject({ status: 200, text: '' });
    expect((await api('POST', '', policy)).status).toBe(200);
    expect(await statuses(['/books/c'], ['/books/c'])).toEqual([200, 403]);
    expect((await api('GET', path)).json).toEqual({ ...policy, order: 100, delete: false });
    await eventually(async () => expect(await onSecond()).toMatchObject([policy]));

    expect((await api('PUT', '', { ...policy, permits: 2 })).status).toBe(200);
    expect(await statuses(['/books/c'], ['/books/c'])).toEqual([200, 403]);
    await eventually(async () => expect(await onSecond()).toMatchObject([{ permits: 2 }]));

    expect([(await api('DELETE', path)).status, (await api('DELETE', path)).status]).toEqual([200, 200]);
    expect(await statuses(['/books/c'])).toEqual([200]);
    await eventually(async () => expect(await onSecond()).toEqual([]));
  });

  it('lets the later edit of a policy win, whether the API or the settings made it', async () => {
    const written = { ...HOURLY, pathRegExp: '/books/d' };
    const inForce = async () => (await pair.first.send('/actuator/ratelimits')).json['redis-limiter'].policies;
    await pair.configure(inSettings('d', written));
    await api('PUT', '', { serviceId: 'd', ...written, permits: 5 });
    await pair.configure({ ...inSettings('d', written), other: 1 });
    expect(await inForce()).toMatchObject([{ permits: 5, source: 'api' }]);
    await api('DELETE', '/d');
    expect(await inForce()).toEqual([]);
    await pair.configure(inSettings('d', { ...written, permits: 7 }));
    expect(await inForce()).toMatchObject([{ permits: 7, source: 'settings' }]);
  });

  it.each([
    ['POST', { serviceId: 'e' }, 'exists already'],
    ['POST', { serviceId: 'f' }, 'e has this pathRegExp'],
    ['PUT', { serviceId: 'f' }, 'no policy f'],
    ['PUT', { pathRegExp: '/other' }, 'another pathRegExp'],
    ['PUT', { baseExp: "Headers['a'].getClass()" }, "baseExp: must be Headers['name']"],
    ['PUT', { timeUnit: 'WEEKS' }, 'timeUnit'],
    ['PUT', { serviceId: undefined }, 'serviceId'],
  ])('refuses %s with %o', async (method, change, message) => {
    const written = { ...HOURLY, pathRegExp: '/e' };
    await pair.first.configure(inSettings('e', written));
    const { status, json } = await api(method, '', { serviceId: 'e', ...written, ...change });
    expect([status, json.message]).toEqual([400, expect.stringContaining(message)]);
  });

  it('refuses pages of other sites and foreign hosts', async () => {
    for (const headers of [{ origin: 'https://elsewhere.example' }, { host: 'elsewhere.example' }]) {
      const replies = [
        api('POST', '', policy, headers),
        api('DELETE', '/e', undefined, headers),
        api('GET', '/e', undefined, headers),
      ];
      expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([403, 403, 403]);
    }
  });
});
