import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, freePort, type Sent, serve, tempFolder, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

let gateway: TestGateway;
let service: TestServer;
let calls = 0;
let round = 0;

beforeAll(async () => {
  service = await serve((request, response) => {
    calls++;
    setTimeout(() => response.end('ok'), request.url === '/slow' ? 120 : 0);
  });
  gateway = await startGateway();
});
afterAll(() => Promise.all([gateway.stop(), service.close()]));

/** Keys without `zuul.` are below `zuul.ratelimit`. Each call has counters of its own. */
function configure(properties: object) {
  const all = { enabled: true, 'key-prefix': `gw${++round}`, ...properties };
  return gateway.configure({
    'zuul.routes.books.url': service.url,
    'zuul.routes.films.url': service.url,
    ...Object.fromEntries(
      Object.entries(all).map(([key, value]) => [/^(zuul|spring)\./.test(key) ? key : `zuul.ratelimit.${key}`, value]),
    ),
  });
}

/** Policies for the route `books`. They last an hour, so that no window ends within a test. */
const books = (...policies: object[]) =>
  Object.fromEntries(
    policies.flatMap((policy, at) =>
      Object.entries({ 'refresh-interval': '1h', ...policy }).map(([key, value]) => [
        `policy-list.books[${at}].${key}`,
        value,
      ]),
    ),
  );

async function statuses(...requests: (string | [string, Sent])[]) {
  const seen = [];
  for (const each of requests)
    seen.push((await (typeof each === 'string' ? gateway.send(each) : gateway.send(...each))).status);
  return seen;
}
const withHeaders = (headers: Record<string, string>): [string, Sent] => ['/books/a', { headers }];
const limitHeaders = ({ headers }: { headers: object }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('x-ratelimit')));

describe('counting', () => {
  it('admits exactly the limit of a burst, and calls the service for no other', async () => {
    await configure(books({ limit: 7 }));
    const before = calls;
    const replies = await Promise.all(Array.from({ length: 30 }, () => gateway.send('/books/a')));
    expect(replies.filter(({ status }) => status === 200)).toHaveLength(7);
    expect(calls - before).toBe(7);
    const refused = replies.find(({ status }) => status !== 200)!;
    expect(refused.json).toMatchObject({ status: 429, error: 'Too Many Requests', cause: 'RATE_LIMITED' });
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(3500);
    expect(await statuses('/films/a')).toEqual([200]);
  });

  it('admits again when the window has ended', async () => {
    await configure(books({ limit: 1, 'refresh-interval': 'PT1S' }));
    await eventually(async () => expect(await statuses('/books/a')).toEqual([429]));
    await eventually(async () => expect(await statuses('/books/a')).toEqual([200]));
  });

  it('keeps its counters through a refresh, and stops when switched off', async () => {
    const kept = { ...books({ limit: 1 }), 'key-prefix': 'kept' };
    await configure(kept);
    await gateway.send('/books/a');
    await configure({ ...kept, 'response-headers': 'none' });
    expect(await statuses('/books/a')).toEqual([429]);
    await configure({ ...kept, enabled: false, 'deny-request.origins': '127.0.0.1', repository: 'ETCD' });
    expect(await statuses('/books/a')).toEqual([200]);
  });

  it('refuses once the quota of handling time is overdrawn', async () => {
    await configure({ ...books({ quota: '100ms' }), 'response-headers': 'STANDARD' });
    expect(await statuses('/books/slow', '/books/a')).toEqual([200, 429]);
    await configure({ ...books({ quota: 600 }), 'response-headers': 'STANDARD' });
    expect(limitHeaders(await gateway.send('/books/slow'))).toEqual({
      'x-ratelimit-quota': '600',
      'x-ratelimit-remaining-quota': '600',
      'x-ratelimit-reset': '3600000',
    });
    expect(Number((await gateway.send('/books/a')).headers['x-ratelimit-remaining-quota'])).toBeLessThan(600);
  });

  it('charges the quota even when its post filter does not run', async () => {
    await configure({ ...books({ quota: '100ms' }), 'zuul.RateLimitPostFilter.post.disable': true });
    await gateway.send('/books/slow');
    await gateway.send('/actuator/health');
    expect(await statuses('/books/a')).toEqual([429]);
  });
});

describe('choosing policies', () => {
  it("takes a route's list in place of the default one, which counts each route apart", async () => {
    await configure({ ...books({ limit: 2 }), 'default-policy-list[0].limit': 1, 'zuul.routes.maps.url': service.url });
    expect(await statuses('/books/a', '/books/a', '/books/a')).toEqual([200, 200, 429]);
    expect(await statuses('/films/a', '/maps/a', '/films/a')).toEqual([200, 200, 429]);
  });

  it('reads the old form, in front of the list', async () => {
    const old = { 'policies.books.limit': 3, 'policies.books.break-on-match': true, 'default-policy.limit': 0 };
    await configure({ ...old, ...books({ limit: 0 }) });
    expect(await statuses('/books/a', '/films/a')).toEqual([200, 429]);
  });

  it('charges in order until one refuses, and counts equal policies apart', async () => {
    await configure({ ...books({ limit: 2 }, { limit: 2 }, { limit: 5, type: 'origin' }), 'key-prefix': 'order' });
    expect(await statuses('/books/a', '/books/a')).toEqual([200, 200]);
    expect(Object.keys(limitHeaders(await gateway.send('/books/a'))).join()).not.toContain('127.0.0.1');
  });

  it('leaves out what follows an applying break-on-match', async () => {
    await configure(books({ limit: 3, type: 'http_header=X-Gold', 'break-on-match': true }, { limit: 1 }));
    const gold = withHeaders({ 'x-gold': '1' });
    expect(await statuses(gold, gold, '/books/a', '/books/a', gold, gold)).toEqual([200, 200, 200, 429, 200, 429]);
  });

  it('knows the user and the roles from both ways of signing in', async () => {
    await configure({
      ...books({ limit: 2, type: 'role=ADMIN', 'break-on-match': true }, { limit: 1, type: 'user' }),
      'zuul.basic-auth.users.ada.password': 'pw',
      'zuul.basic-auth.required': false,
      'zuul.access-token.keys[0].key': 'k',
      'zuul.access-token.keys[0].roles': 'admin',
      'zuul.access-token.required': false,
    });
    const ada = withHeaders({ authorization: `Basic ${btoa('ada:pw')}` });
    const admin = '/books/a?access_token=k';
    expect(await statuses(ada, '/books/a', ada, '/books/a')).toEqual([200, 200, 429, 429]);
    expect(await statuses(admin, admin, admin)).toEqual([200, 200, 429]);
  });

  it.each(['url=/a/b', 'url_pattern=/books/a/*'])('counts every spelling of a path under %s', async (type) => {
    await configure(books({ limit: 1, type }));
    const spellings = [
      '/books/a/b/',
      '/zuul/books/a/b',
      '/books/%61/b',
      '/books//a/./b;x',
      '/books/a%2Fb',
      '/books/a/b?c',
    ];
    expect(await statuses('/books/a/b', ...spellings)).toEqual([200, ...spellings.map(() => 429)]);
    expect(await statuses('/books/c', '/books/c')).toEqual([200, 200]);
  });
});

describe('origins', () => {
  const from = (addresses: string) => withHeaders({ 'x-forwarded-for': addresses });

  it('believes X-Forwarded-For only behind a proxy, and then only what the proxy wrote', async () => {
    await configure(books({ limit: 1, type: 'origin' }));
    expect(await statuses(from('192.0.2.1'), from('192.0.2.2'))).toEqual([200, 429]);
    await configure({ ...books({ limit: 1, type: 'origin' }), 'behind-proxy': true });
    expect(await statuses(from('192.0.2.1'), from('192.0.2.2'), from('192.0.2.9, 192.0.2.1'))).toEqual([200, 200, 429]);
  });

  it('refuses denied origins before any policy, and says that names match nothing', async () => {
    const deny = { 'deny-request.origins': '192.0.2.0/24,example.org', 'deny-request.response-status-code': 404 };
    await configure({ ...books({ limit: 1 }), ...deny, 'behind-proxy': true });
    expect(await statuses(from('192.0.2.77'), from('192.0.3.1'))).toEqual([404, 200]);
    await eventually(() => expect(gateway.output()).toContain('The origin "example.org" matches no caller'));
  });
});

describe('headers', () => {
  it('names the key in each by default, and never goes below zero', async () => {
    await configure({ ...books({ limit: 1, type: 'origin' }), 'key-prefix': 'gw' });
    expect(limitHeaders(await gateway.send('/books/a'))).toEqual({
      'x-ratelimit-limit-gw_books_127.0.0.1': '1',
      'x-ratelimit-remaining-gw_books_127.0.0.1': '0',
      'x-ratelimit-reset-gw_books_127.0.0.1': '3600000',
    });
    expect((await gateway.send('/books/a')).headers['x-ratelimit-remaining-gw_books_127.0.0.1']).toBe('0');
  });

  it('shows the last policy under STANDARD', async () => {
    await configure({ ...books({ limit: 9 }, { limit: 5 }), 'response-headers': 'STANDARD' });
    expect((await gateway.send('/books/a')).headers).toMatchObject({
      'x-ratelimit-limit': '5',
      'x-ratelimit-remaining': '4',
    });
  });

  it.each([{ 'response-headers': 'NONE' }, { 'add-response-headers': false }])(
    'sends only Retry-After with %o',
    async (mode) => {
      await configure({ ...books({ limit: 0 }), ...mode });
      const reply = await gateway.send('/books/a');
      expect([limitHeaders(reply), reply.headers['retry-after']]).toEqual([{}, '3600']);
    },
  );

  it('keeps a reply readable whatever the key holds', async () => {
    await configure(books({ limit: 1, type: 'url' }));
    const long = `/books/${'%E2%82%AC%0A'.repeat(800)}`;
    expect(await statuses(`${long}a`, `${long}b`, `${long}a`)).toEqual([200, 200, 429]);
  });
});

it("calls the users' hooks, and survives those that fail", async () => {
  const hooks = tempFolder({
    'tenants.ts': `export default {
      type: 'ratelimit',
      key: (context: any, key: string) => key + ':' + context.headers['x-tenant'].toString(),
      async onExceeded(event: any, context: any) { context.responseHeaders['x-over'] = JSON.stringify(event); throw new Error('late'); },
      onStoreError: (error: unknown, key: string) => console.log('store failed for ' + key),
    }`,
  });
  const settings = { ...books({ limit: 1 }), 'zuul.filter.root': hooks.path, 'key-prefix': 'hooked' };
  const tenant = (name: string) => withHeaders({ 'x-tenant': name });
  await configure(settings);
  await eventually(() => expect(gateway.output()).toContain('tenants.ts'));
  await eventually(async () => expect((await gateway.send(...tenant('first'))).headers).toHaveProperty('x-over'));
  expect(await statuses(tenant('a'), tenant('b'))).toEqual([200, 200]);
  const event = JSON.parse(String((await gateway.send(...tenant('a'))).headers['x-over']));
  expect(event).toMatchObject({ key: 'hooked:books:a', origin: '127.0.0.1', limit: 1, windowMs: 3_600_000 });
  expect((await gateway.send('/books/a')).headers).toHaveProperty('x-ratelimit-limit-hooked_books');

  await configure({ ...settings, repository: 'REDIS', 'spring.redis.port': await freePort() });
  expect(await statuses(tenant('a'), tenant('a'))).toEqual([200, 200]);
  await eventually(() => expect(gateway.output()).toContain('store failed for hooked:books:a'));
  expect(gateway.output()).toContain('zuul.ratelimit lets requests pass uncounted, as its redis store failed');
  await configure({});
  hooks.remove();
});

it('shows its policies and its filters in the actuator', async () => {
  await configure({ ...books({ limit: 4, type: 'ORIGIN,httpmethod=get' }), 'pre-filter-order': -8 });
  expect((await gateway.send('/actuator/ratelimits')).json.ratelimit).toMatchObject({
    enabled: true,
    store: 'memory',
    policyList: { books: [{ limit: 4, windowMs: 3_600_000, type: ['origin', 'http_method=get'] }] },
  });
  expect((await gateway.send('/actuator/filters')).json.pre[0]).toMatchObject({
    class: 'RateLimitPreFilter',
    order: -8,
  });
  expect(gateway.output()).not.toMatch(/WARN.*zuul\.ratelimit\./);
});

describe('a BUCKET4J_* repository', () => {
  const grid = { repository: 'BUCKET4J_INFINISPAN', 'response-headers': 'STANDARD' };

  it('says that memory stands in, and has a caller wait for one token and not for the whole window', async () => {
    await configure({ ...grid, ...books({ limit: 2 }) });
    expect(gateway.output()).toMatch(/BUCKET4J_INFINISPAN .* in memory, which is not shared/);
    expect((await gateway.send('/books/a')).headers).toMatchObject({
      'x-ratelimit-remaining': '1',
      'x-ratelimit-reset': '0',
    });
    expect(await statuses('/books/a', '/books/a')).toEqual([200, 429]);
    const { headers } = await gateway.send('/books/a');
    expect(Number(headers['retry-after'])).toSatisfy((seconds) => seconds > 1500 && seconds <= 1800);
    expect((await gateway.send('/actuator/ratelimits')).json.ratelimit).toMatchObject({
      store: 'memory',
      standsInFor: 'BUCKET4J_INFINISPAN',
    });
  });

  it('refuses once the bucket of a quota is empty, and names its wait beside a limit that is not used up', async () => {
    await configure({ ...grid, ...books({ limit: 5, quota: '100ms', 'refresh-interval': '100d' }) });
    expect(await statuses('/books/slow')).toEqual([200]);
    const { status, headers } = await gateway.send('/books/a');
    expect([status, headers['x-ratelimit-remaining']]).toEqual([429, '3']);
    expect(Number(headers['x-ratelimit-reset'])).toSatisfy((ms) => ms > 86_000_000 && ms <= 86_400_000);
  });
});

it('names the keys of a store that is not in use', async () => {
  await configure({ 'bucket4j-store': 'REDIS', 'spring.cloud.consul.host': 'agent' });
  await eventually(() => expect(gateway.output()).toMatch(/consul\.\* has no effect[^]*bucket4j-store has no effect/));
});

it.each([
  [{ repository: 'BUCKET4J_COHERENCE' }, /repository is .{2}BUCKET4J_COHERENCE.{2}, but must be one of IN_MEMORY, /],
  [
    { repository: 'BUCKET4J_IGNITE', 'bucket4j-store': 'JPA' },
    /bucket4j-store is .{2}JPA.{2}, which needs spring.data/,
  ],
  [{ repository: 'CONSUL', 'spring.cloud.consul.host': 'consul:8500' }, /must be a host, without a port/],
  [{ repository: 'CONSUL', 'spring.cloud.consul.enabled': false }, /but spring.cloud.consul.enabled is false/],
  [{ repository: 'CONSUL', 'spring.cloud.consul.tls.key-store-path': 'a.p12' }, /tls.key-store-path cannot be/],
  [{ repository: 'JPA' }, /needs spring.datasource.url/],
  [{ repository: 'JPA', 'spring.datasource.url': 'jdbc:h2:mem:a' }, /must look like jdbc:postgresql/],
  [{ repository: 'REDIS', 'spring.redis.port': 'many' }, /spring.redis.port/],
  [books({}), /books\[0\] needs a limit or a quota/],
  [books({ limit: 1, type: 'origin,colour' }), /must begin with one of origin, user/],
  [books({ limit: 1, type: 'role' }), /needs a matcher/],
  [books({ limit: 1, type: 'origin=10.0.0.0/33' }), /range such as/],
  [books({ limit: 1, 'refresh-interval': '500ms' }), /whole seconds/],
])('refuses %o', async (properties, message) => {
  await expect(configure(properties)).rejects.toThrow(message);
});
