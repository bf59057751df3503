import { createHash, randomBytes } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { echo, eventually, freePort, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

let gateway: TestGateway;
let service: TestServer;
let shadow: TestServer;
let held: ServerResponse[];
let copies: { method?: string; url?: string; headers: any; body: Buffer }[];
let heldCopies: ServerResponse[];

beforeAll(async () => {
  service = await serve((request, response) =>
    request.url === '/hold' ? held.push(response) : echo(request, response),
  );
  shadow = await serve(async (request, response) => {
    const { method, url, headers } = request;
    copies.push({ method, url, headers, body: Buffer.concat(await request.toArray()) });
    if (url === '/slow') heldCopies.push(response);
    else response.writeHead(500).end('The shadow is broken');
  });
  gateway = await startGateway();
});
beforeEach(() => void ([held, copies, heldCopies] = [[], [], []]));
afterAll(() => Promise.all([gateway.stop(), service.close(), shadow.close()]));

const configure = (properties: object) =>
  gateway.configure({
    'zuul.routes.shop': '/shop/**',
    'zuul.routes.ext.url': service.url,
    'shop.ribbon.listOfServers': service.url,
    'ribbon.ReadTimeout': 50_000,
    ...properties,
  });
const statusOf = async (path: string) => (await gateway.send(path)).status;
const meter = async (query: string) => (await gateway.send(`/actuator/metrics/${query}`)).json.measurements[0].value;

it('has none of these filters in its chain until settings ask for them', async () => {
  await configure({});
  const { pre, route, post, error } = (await gateway.send('/actuator/filters')).json;
  expect(pre.map((filter: any) => filter.class)).toEqual(['PreDecorationFilter']);
  expect(JSON.stringify([route, post, error])).not.toMatch(/Mirror|RateLimit|RequestLog/);
});

describe('service credentials', () => {
  it("adds a service's own on top of those for all, in place of the client's", async () => {
    await configure({
      'zuul.service-credentials.[*].headers.X-Via': 'gateway',
      'zuul.service-credentials.[*].token': 'for-all',
      'zuul.service-credentials.shop.username': 'gw',
      'zuul.service-credentials.shop.password': 'pw',
    });
    const { json } = await gateway.send('/shop/a', { headers: { 'x-via': 'client', authorization: 'Bearer mine' } });
    expect(json.headers).toMatchObject({ 'x-via': 'gateway', authorization: 'Basic Z3c6cHc=' });
    expect((await gateway.send('/ext/a')).json.headers).not.toHaveProperty('authorization');
  });

  it("adds a route's to its URL", async () => {
    await configure({ 'zuul.service-credentials.ext.token': 't0' });
    expect((await gateway.send('/ext/a')).json.headers.authorization).toBe('Bearer t0');
    expect((await gateway.send('/shop/a')).json.headers).not.toHaveProperty('authorization');
  });

  it('refuses half a login', async () => {
    await expect(configure({ 'zuul.service-credentials.shop.username': 'gw' })).rejects.toThrow('both username and');
  });
});

describe('the request log', () => {
  it('writes one line for each request, however it ended, with secrets masked', async () => {
    await configure({
      'zuul.request-log.enabled': true,
      'zuul.request-log.headers': 'User-Agent,Cookie',
      'zuul.request-log.except-paths': '/shop/noise',
    });
    await gateway.send('/shop/noise');
    await gateway.send('/shop/a;jsessionid=s3?q=1&api%5Fkey=s1', {
      headers: { 'user-agent': 'a "b" c=d', cookie: 'id=s2' },
    });
    await gateway.send('/unrouted');
    await gateway.send('/shop/%zz');
    await eventually(() =>
      expect(gateway.output()).toMatch(/GET \/shop\/%zz 400 \d+ms error="The path has a malformed/),
    );
    const output = gateway.output().replace(/ \d+ms/g, '');
    expect(output).toContain(
      `GET /shop/a?q=1&api%5Fkey=****** 200 route=shop to=${service.url} from=127.0.0.1 user-agent="a \\"b\\" c=d" cookie=******\n`,
    );
    expect(output.match(/GET \/unrouted 404/g)).toHaveLength(1);
    expect(output).not.toContain('GET /shop/noise');
  });
});

describe('static responses', () => {
  it('answers unrouted paths, paths of a route, and forwards', async () => {
    gateway.folder.write('closed.html', '<p>Zurück um 9</p>');
    await configure({
      'zuul.routes.old.url': 'forward:/closed',
      'zuul.static-responses.robots.path': '/robots.txt',
      'zuul.static-responses.robots.body': 'Disallow: /',
      'zuul.static-responses.robots.methods': 'get',
      'zuul.static-responses.moved.path': '/shop/old/**',
      'zuul.static-responses.moved.status': 301,
      'zuul.static-responses.moved.headers.Location': '/shop/new',
      'zuul.static-responses.closed.path': '/closed/**',
      'zuul.static-responses.closed.status': 503,
      'zuul.static-responses.closed.file': `${gateway.folder.path}/closed.html`,
    });
    expect(await gateway.send('/robots.txt')).toMatchObject({ status: 200, text: 'Disallow: /' });
    expect((await gateway.send('/robots.txt', { method: 'HEAD' })).headers['content-length']).toBe('11');
    expect((await gateway.send('/robots.txt', { method: 'POST' })).status).toBe(404);
    expect(await gateway.send('/shop/%6Fld/1')).toMatchObject({ status: 301, headers: { location: '/shop/new' } });
    for (const path of ['/old', '/old/a/b']) {
      const headers = { 'content-type': 'text/html;charset=UTF-8' };
      expect(await gateway.send(path)).toMatchObject({ status: 503, text: '<p>Zurück um 9</p>', headers });
    }
    expect([(await gateway.send('/robots.txt/')).status, (await gateway.send('/closed%2Fa')).status]).toEqual([
      404, 503,
    ]);
    expect((await gateway.send('/shop/new')).json.url).toBe('/new');
  });

  it('names a file that it cannot serve', async () => {
    const missing = { 'zuul.static-responses.a.path': '/a', 'zuul.static-responses.a.file': 'missing.html' };
    await expect(configure(missing)).rejects.toThrow(/static-responses.a.file is .*missing.html.*cannot be served/);
  });
});

describe('load shedding', () => {
  it('refuses past the limit, across a refresh, and admits again when a request ends', async () => {
    await configure({ 'zuul.load-shedding.max-concurrent-requests': 3, 'zuul.load-shedding.per-route.shop': 2 });
    const waiting = [statusOf('/shop/hold'), statusOf('/shop/hold')];
    await eventually(() => expect(held).toHaveLength(2));
    expect(await gateway.send('/shop/a')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
      json: { cause: 'LOAD_SHED' },
    });
    expect(await statusOf('/ext/a')).toBe(200);

    await configure({
      'zuul.load-shedding.max-concurrent-requests': 2,
      'zuul.load-shedding.except-paths': '/ext/vital',
    });
    expect(await Promise.all(['/ext/a', '/ext/vital', '/actuator/health'].map(statusOf))).toEqual([503, 200, 200]);
    for (const response of held) response.end();
    expect(await Promise.all(waiting)).toEqual([200, 200]);
    await eventually(async () => expect(await statusOf('/ext/a')).toBe(200));
  });

  it('frees the places of requests that failed, and of clients that left', async () => {
    await configure({ 'zuul.load-shedding.max-concurrent-requests': 5 });
    expect(await statusOf('/unrouted')).toBe(404);
    const client = connect(gateway.port, '127.0.0.1');
    client.write('GET /shop/hold HTTP/1.1\r\nHost: a\r\n\r\n');
    await eventually(async () => expect(await meter('zuul.load.shedding.active')).toBe(1));
    client.destroy();
    await eventually(async () => expect(await meter('zuul.load.shedding.active')).toBe(0));
  });
});

describe('mirrors', () => {
  const counted = (mirror: string, outcome: string) =>
    meter(`zuul.mirror.requests?tag=mirror:${mirror}&tag=outcome:${outcome}`);

  it('copies an exact share of GETs, without the credentials of the real service', async () => {
    await configure({
      'zuul.mirrors.a.to': `${shadow.url}/base`,
      'zuul.mirrors.a.routes': 'shop',
      'zuul.mirrors.a.percent': 10,
      'zuul.mirrors.a.copies': 2,
      'zuul.mirrors.a.timeout': '50s',
      'zuul.mirrors.a.headers.X-Test': 'yes',
      'zuul.service-credentials.shop.token': 'real',
    });
    await gateway.send('/ext/a');
    await gateway.send('/shop/a', { method: 'POST', body: 'x' });
    for (let sent = 0; sent < 100; sent++) expect(await statusOf('/shop/a?b=%2B')).toBe(200);
    await eventually(async () => expect(await counted('a', 'answered')).toBe(20));
    expect(copies.map(({ method, url }) => `${method} ${url}`)).toEqual(Array(20).fill('GET /base/a?b=%2B'));
    expect(copies[0]!.headers).toMatchObject({ 'x-mirrored': 'true', 'x-test': 'yes' });
    expect(copies[0]!.headers).not.toHaveProperty('authorization');
  });

  it('copies a body while it streams to the service, and drops the copy of one that is too large', async () => {
    await configure({
      'zuul.mirrors.b.to': 'shadow',
      'zuul.mirrors.b.methods': '*',
      'shadow.ribbon.listOfServers': shadow.url,
      'zuul.max-buffered-bytes': 400_000,
    });
    const bodies = [randomBytes(3_000_000), randomBytes(300_000)];
    for (const body of bodies) {
      const { json } = await gateway.send('/shop/up', {
        method: 'PUT',
        body,
        headers: { 'transfer-encoding': 'chunked' },
      });
      expect(json.sha256).toBe(createHash('sha256').update(body).digest('hex'));
    }
    await eventually(async () =>
      expect([await counted('b', 'answered'), await counted('b', 'dropped')]).toEqual([1, 1]),
    );
    expect(copies[0]!.body.equals(bodies[1]!)).toBe(true);
  });

  it('answers while the mirror hangs, and drops copies past its bound', async () => {
    await configure({
      'zuul.mirrors.c.to': shadow.url,
      'zuul.mirrors.c.max-concurrent-requests': 2,
      'zuul.mirrors.c.timeout': '50s',
    });
    for (let sent = 0; sent < 5; sent++) expect(await statusOf('/shop/slow')).toBe(200);
    await eventually(() => expect(heldCopies).toHaveLength(2));
    expect(await counted('c', 'dropped')).toBe(3);
    for (const response of heldCopies) response.end();
  });

  it('gives up on a copy at its timeout', async () => {
    await configure({ 'zuul.mirrors.d.to': shadow.url, 'zuul.mirrors.d.timeout': 50 });
    await gateway.send('/shop/slow');
    await eventually(async () => expect(await counted('d', 'failed')).toBe(1));
  });

  it("keeps the copies' failures from the breaker, even of the same service", async () => {
    await configure({
      'zuul.mirrors.e.to': 'gone',
      'zuul.mirrors.e.routes': 'ext',
      'zuul.routes.gone': '/gone/**',
      'gone.ribbon.listOfServers': `127.0.0.1:${await freePort()}`,
      'hystrix.command.gone.circuitBreaker.requestVolumeThreshold': 2,
      'hystrix.command.gone.metrics.healthSnapshot.intervalInMilliseconds': 1,
    });
    for (let sent = 0; sent < 10; sent++) expect(await statusOf('/ext/a')).toBe(200);
    await eventually(async () => expect(await counted('e', 'failed')).toBe(10));
    expect((await gateway.send('/gone/a')).json.cause).toBe('CONNECT_FAILED');
  });

  it('makes no loop when the mirror leads back to the gateway', async () => {
    await configure({ 'zuul.mirrors.f.to': `${gateway.url}/shop`, 'zuul.mirrors.f.timeout': '50s' });
    await gateway.send('/shop/a');
    await eventually(async () => expect(await counted('f', 'answered')).toBe(1));
    await gateway.send('/shop/a');
    await eventually(async () => expect(await counted('f', 'answered')).toBe(2));
  });
});
