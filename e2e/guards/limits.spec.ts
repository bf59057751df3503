// Input at and past the limits of docs/limits.md, sent to real apps whose heap is capped as it is under Compose.
// Most of it is small in bytes and large once parsed, which is what a limit on bytes alone lets through.
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type AppProcess, EurekaApi, eurekaInstance, eventually, serve, startApp, tempFolder } from '#libs/testing';
import { send, type Sent } from './send.js';

const CAPPED = { env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=256 --max-semi-space-size=8' } };
const KB = 1024;
const MB = 1024 * KB;
const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const XML = { 'content-type': 'application/xml' };

const list = (item: string, count: number) => `[${`${item},`.repeat(count - 1)}${item}]`;
const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const keys = (count: number, value: unknown) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [index.toString(36) + 'k', value]));
const zipped = (body: string | Buffer, headers = {}): Sent => ({
  body: gzipSync(body, { level: 1 }),
  headers: { 'content-encoding': 'gzip', ...headers },
});

/** Runs an app for the tests of one block, each of which must leave it healthy. */
function capped(name: string, settings: () => Record<string, string | number | boolean> = () => ({})) {
  let app: AppProcess;
  beforeAll(async () => void (app = await startApp(name, settings(), CAPPED)));
  afterEach(async () => {
    const health = await send(app.port, '/actuator/health/liveness').catch(() => app.output().slice(-1500));
    expect(health).toMatchObject({ status: 200 });
  });
  afterAll(() => app?.stop());
  return {
    url: () => app.url,
    output: () => app.output(),
    send: (path: string, sent?: Sent) => send(app.port, path, sent),
    async refuses(path: string, sent: Sent, status: number, words: string) {
      const reply = await send(app.port, path, sent);
      expect([reply.status, reply.text.slice(0, 2000)]).toEqual([status, expect.stringContaining(words)]);
    },
  };
}

const folder = tempFolder();
afterAll(() => folder.remove());

describe('the trace store', () => {
  const store = capped('trace-store');
  const inSpan = (fields: string) => `[{"traceId":"1","id":"1",${fields}}]`;
  /** A protobuf field of bytes, its length in four groups of seven bits. */
  const field = (tag: number, bytes: Buffer) => {
    const length = [0, 7, 14, 21].map((shift) => ((bytes.length >> shift) & 127) | (shift < 21 ? 128 : 0));
    return Buffer.concat([Buffer.from([tag, ...length]), bytes]);
  };

  it.each([
    ['three million empty spans', () => zipped(list('{}', 3_400_000)), '500000 values'],
    ['lists five million deep', () => zipped(nested(5_000_000)), '100 levels'],
    ['a span of wrong annotations', () => zipped(inSpan(`"annotations":${list('{}', 490_000)}`)), '10000'],
    ['a span of wrong tags', () => zipped(inSpan(`"tags":${JSON.stringify(keys(10_001, null))}`)), '10000'],
    ['five million spans in protobuf', () => zipped(Buffer.alloc(10 * MB, '\n\0'), PROTOBUF), '50000 spans'],
    [
      'a span of five million annotations in protobuf',
      () => zipped(field(0x0a, Buffer.alloc(9 * MB, 'R\0')), PROTOBUF),
      '500000 values',
    ],
  ])('refuses %s', (_, sent, words) => store.refuses('/api/v2/spans', sent(), 413, words));

  it('drops an address of megabytes in protobuf', async () => {
    const ids = [field(0x0a, Buffer.alloc(8, 7)), field(0x1a, Buffer.alloc(8, 7))];
    const span = Buffer.concat([...ids, field(0x42, field(0x12, Buffer.alloc(9 * MB, 200)))]);
    expect((await store.send('/api/v2/spans', zipped(field(0x0a, span), PROTOBUF))).status).toBe(202);
    expect(JSON.parse((await store.send(`/api/v2/trace/${'07'.repeat(8)}`)).text)[0].localEndpoint).toBeUndefined();
  });

  it('takes the most spans that a message may hold, and answers a query for all of them', async () => {
    const timestamp = Date.now() * 1000;
    const spans = Array.from({ length: 50_000 }, (_, index) => ({ traceId: `1${index}`, id: '1', timestamp }));
    expect((await store.send('/api/v2/spans', { body: JSON.stringify(spans) })).status).toBe(202);
    expect(JSON.parse((await store.send('/api/v2/traces?limit=999999999')).text)).toHaveLength(50_000);
  });

  it('refuses large headers, as every app does', () =>
    store.refuses('/api/v2/services', { headers: { cookie: 'x'.repeat(16 * KB) } }, 431, 'header size'));

  it.each(['faults', 'overrides', 'loggers/a'])('refuses deep JSON at /actuator/%s', (id) =>
    store.refuses(`/actuator/${id}`, { body: `{"latency":${nested(30_000)}}` }, 400, '100 levels'),
  );
});

describe('the registry', () => {
  const registry = capped('registry');
  const BATCH = '/eureka/peerreplication/batch';
  const batchOf = (items: string) => zipped(`{"replicationList":${items}}`);
  const change = (id: string, metadata: object) => {
    return { action: 'Register', appName: 'A', id, instanceInfo: eurekaInstance('A', id, { metadata }) };
  };

  it.each([
    ['ten million changes', () => batchOf(list('{}', 10_000_000)), '500000 values'],
    ['400,000 changes', () => batchOf(list('0', 400_000)), '1000 changes'],
    ['30 MB of XML', () => zipped(`<a>${'x'.repeat(30 * MB)}</a>`, XML), 'limit of 65536'],
  ])('refuses a batch of %s', (_, sent, words) => registry.refuses(BATCH, sent(), 413, words));

  it('refuses an instance from a peer that would be too large from a client', async () => {
    const changes = [change('a', { a: 'x'.repeat(MB) }), change('c', {})];
    const { responseList } = JSON.parse((await registry.send(BATCH, batchOf(JSON.stringify(changes)))).text);
    expect(responseList.map(({ statusCode }) => statusCode)).toEqual([500, 200]);
  });

  it('is full before its memory is, still lists what it has, and has room again when an instance leaves', async () => {
    const api = new EurekaApi(registry.url());
    const metadata = { large: 'x'.repeat(250 * KB) };
    for (const round of 'ab') {
      const changes = Array.from({ length: 80 }, (_, index) => change(round + index, metadata));
      expect((await registry.send(BATCH, batchOf(JSON.stringify(changes)))).status).toBe(200);
    }
    const sent = (id: number) => ({
      instance: eurekaInstance('A', `c${id}`, { metadata: { a: 'x'.repeat(60 * KB) } }),
    });
    let count = 0;
    while (count < 10 && (await api.status('POST', 'apps/A', sent(count))) === 204) count++;
    await registry.refuses('/eureka/apps/A', { body: JSON.stringify(sent(count)) }, 507, '--max-old-space-size');
    expect(await api.status('HEAD', 'apps', undefined, { accept: 'application/xml' })).toBe(200);
    expect(await api.status('DELETE', 'apps/A/a0')).toBe(200);
    expect(await api.status('POST', 'apps/A', sent(count))).toBe(204);
  });
});

describe('the config server', () => {
  const server = capped('config-server', () => ({
    'spring.cloud.config.server.native.search-locations': folder.path,
  }));

  const deepKeys = (count: number) => Array.from({ length: count }, (_, n) => `k${n}${'.a'.repeat(63)}=1`).join('\n');

  it.each([
    ['many.txt', () => '${a}'.repeat(4 * MB), 'more than 10000 placeholders'],
    ['open.txt', () => '${'.repeat(8 * MB), 'braces open'],
  ])('refuses to fill in %s, a plain file of the largest size', (name, text, words) => {
    folder.write(name, text());
    return server.refuses(`/a/default/main/${name}`, {}, 500, words);
  });

  it.each([
    ['documents.properties', () => '#---\n\n'.repeat(MB / 8), 200],
    ['values.yml', () => Object.keys(keys(49_000, 0)).join(': value\n') + ': value', 200],
    ['anchors.yml', () => '&a '.repeat(MB / 4), 500],
    ['scalars.yml', () => `a: [${'"" '.repeat(MB / 4)}]`, 500],
    ['mistakes.yml', () => `a: [${'"" '.repeat(99_000)}]`, 500],
    ['steps.properties', () => deepKeys(3900), 200],
    ['beyond.properties', () => deepKeys(7500), 500],
    ['elements.xml', () => '<a>'.repeat(MB / 8) + '</a>'.repeat(MB / 8), 500],
  ])('reads or refuses %s, a settings file of the largest size', async (name, text, status) => {
    folder.write(name, text());
    const reply = await server.send(`/${name.split('.')[0]}-default.json`);
    expect(reply.status, reply.text.slice(0, 200)).toBe(status);
    if (status === 500) expect(reply.text).toContain(`${name}, line `);
  });

  it('answers the largest notice of changed files', async () => {
    const path = Array.from({ length: 4000 }, (_, index) => `${index}${'-é'.repeat(80)}.yml`);
    expect(await server.send('/monitor', { body: JSON.stringify({ path }) })).toEqual({ status: 200, text: '["*"]' });
    await server.refuses('/monitor', { body: nested(400_000) }, 400, '100 levels');
  });
});

describe('a flight service', () => {
  const service = capped('connection-service', () => ({ 'tarmac.data-dir': `${folder.path}/data` }));

  it('refuses deep JSON', () =>
    service.refuses('/direct-flight-connections', { body: `{"airline":${nested(100_000)}}` }, 400, '100 levels'));
});

describe('apps that read what other programs say', async () => {
  let answer = (): string => '';
  const other = await serve((_request, response) => response.end(answer()));
  afterAll(() => other.close());

  describe('the gateway', () => {
    const gateway = capped('gateway', () => ({ 'zuul.routes.other.url': other.url, 'zuul.api-docs.timeout': '60s' }));

    it.each([
      ['millions of objects', () => list('{}', 2_700_000)],
      ['any depth', () => `{"openapi":"3.0.0","paths":{"/a":{"get":{"x":${nested(500_000)}}}}}`],
    ])('takes an API document of %s for none', async (_, document) => {
      answer = document;
      await gateway.refuses('/swagger-ui/document?route=/other/**', {}, 404, 'no API document');
    });

    it('refuses a short regular expression that unfolds into a long one', () => {
      const policy = { serviceId: 'a', baseExp: "Headers['a']", pathRegExp: '.*.{1000}'.repeat(100) };
      return gateway.refuses('/zuullimiterpolicy', { body: JSON.stringify(policy) }, 400, 'limit is 2500');
    });
  });

  describe('the console', () => {
    const tarmac = capped('console', () => ({
      'spring.zipkin.base-url': other.url,
      'turbine.aggregator.maxListeners': 2,
    }));

    it.each([5_000_000, 490_000])('refuses a trace of %i empty spans', (count) => {
      answer = () => list('{}', count);
      return tarmac.refuses('/screen/traces/abc', {}, 502, 'expected JSON');
    });

    it('drops the events of a host that reports more than it has room for', async () => {
      const fields = JSON.stringify(keys(6000, 1)).slice(1);
      const host = await serve((_request, response) => {
        response.writeHead(200);
        for (let name = 0; name < 100; name++) response.write(`data: {"type":"T","name":"${name}",${fields}\n\n`);
      });
      onTestFinished(() => host.close());
      const settings = { 'turbine.ConfigPropertyBasedDiscovery.default.instances': `127.0.0.1:${host.port}` };
      expect((await tarmac.send('/actuator/overrides', { body: JSON.stringify({ settings }) })).status).toBe(200);
      await eventually(() => expect(tarmac.output()).toContain('characters of events'));
    });

    it('refuses a listener too many, and takes one again when another has left', async () => {
      const listeners = await Promise.all([1, 2].map(() => fetch(`${tarmac.url()}/turbine.stream`)));
      await tarmac.refuses('/turbine.stream', {}, 503, 'maxListeners');
      await Promise.all(listeners.map(({ body }) => body!.cancel()));
      await eventually(async () => expect((await tarmac.send('/turbine.stream', { method: 'HEAD' })).status).toBe(200));
    });
  });
});
