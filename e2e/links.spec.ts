// Faults on links and on one caller's requests, on real processes. The tests share one sandbox, and heal it after each.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished } from 'vitest';
import { eventually, freePort, ROOT, TestSandbox } from '#libs/testing';
import { faresOn, getJson, LIVE_FARES, STALE_FARES } from './support/flight-page.js';
import { useLongTimeouts } from './support/long-timeouts.js';

const COSTS = 'direct-flight-cost-service';
const sandbox = await TestSandbox.create();
useLongTimeouts(sandbox);
const gateway = sandbox.url('gateway');
const ports = [sandbox.port('cost-service'), sandbox.port('cost-service-2')] as const;
const [first, second] = [sandbox.url('cost-service'), sandbox.url('cost-service-2')];

async function api(method: string, path: string, body?: object) {
  const reply = await fetch(`${sandbox.url('console')}/api/${path}`, { method, body: body && JSON.stringify(body) });
  return { status: reply.status, body: (await reply.json()) as any };
}

async function add(fault: object) {
  const { status, body } = await api('POST', 'faults', fault);
  expect({ status, body }).toMatchObject({ status: 201, body: { problems: [] } });
  return body;
}

const faults = async () => (await api('GET', 'faults')).body.faults;
const statusOf = (url: string, headers = {}) =>
  fetch(url, { headers }).then(async (reply) => (await reply.arrayBuffer(), reply.status));
const fares = (base: string) => statusOf(`${base}/direct-flight-costs`);
const pool = async (figure: string) =>
  (await getJson(`${first}/actuator/metrics/hikaricp.connections.${figure}`)).measurements[0].value;
const healthOf = async (base: string, part: string) =>
  ((await (await fetch(`${base}/actuator/health`)).json()) as any).components[part];
const registered = async () =>
  (await getJson(`${sandbox.url('registry')}/eureka/apps/${COSTS}`)).application.instance
    .map((each: any) => each.port.$)
    .sort((a: number, b: number) => a - b);

beforeAll(async () => {
  writeFileSync(
    join(sandbox.config, `${COSTS}-default.yml`),
    [
      'eureka.instance: { lease-renewal-interval-in-seconds: 1, lease-expiration-duration-in-seconds: 4 }',
      'spring.datasource.hikari.maximum-pool-size: 3',
      'tarmac.database-timeout: 60s',
    ].join('\n'),
  );
  await sandbox.up();
});
afterEach(async () => {
  expect((await api('POST', 'heal')).body.problems).toEqual([]);
  expect(await faults()).toEqual([]);
  await eventually(async () => expect(await faresOn(gateway)).toEqual(LIVE_FARES));
});
afterAll(() => sandbox.remove());

it("latency to PostgreSQL fills the cost service's pool, and clearing it lets every query through", async () => {
  expect([await pool('max'), await pool('pending')]).toEqual([3, 0]);
  expect(await sandbox.tarmac('fault', 'add', 'postgres', '--latency', '500ms')).toMatch(
    /to postgres \(2 calling instances\) for 5 min: 500 ms latency on connections to postgres/,
  );
  const startMs = performance.now();
  expect(await fares(first)).toBe(200);
  expect(performance.now() - startMs).toBeGreaterThan(490);

  const waiting = Array.from({ length: 60 }, () => fares(first));
  await eventually(async () => expect(await pool('pending')).toBeGreaterThan(20));
  expect([await pool('active'), await pool('idle')]).toEqual([3, 0]);
  await eventually(async () => expect((await faults())[0].instances[0].hits).toBe(3));
  expect(await sandbox.tarmac('fault', 'list')).toMatch(
    new RegExp(`postgres +500 ms latency on connections to postgres .* ${ports[0]} active \\(3\\), ${ports[1]} active`),
  );

  expect(await sandbox.tarmac('fault', 'clear', 'postgres')).toContain('Removed 1 fault.');
  expect(new Set(await Promise.all(waiting))).toEqual(new Set([200]));
  expect(await pool('pending')).toBe(0);
});

it('the pool grows and shrinks with its setting while it is busy, and loses no query', async () => {
  const resize = async (size: number | null) => {
    const settings = { 'spring.datasource.hikari.maximum-pool-size': size };
    expect((await api('POST', 'overrides', { service: 'cost-service', settings })).body.problems).toEqual([]);
  };
  await add({ service: 'postgres', latency: '200ms' });
  const waiting = Array.from({ length: 200 }, () => fares(first));
  for (const size of [6, 1]) {
    await resize(size);
    await eventually(async () => expect([await pool('max'), await pool('active')]).toEqual([size, size]));
  }
  await resize(null);
  await api('DELETE', 'faults');
  expect(new Set(await Promise.all(waiting))).toEqual(new Set([200]));
  expect(await pool('max')).toBe(3);
});

it("a reset hits one instance's link only, and outlasts the clearing of that app's own faults", async () => {
  await add({ service: 'postgres', from: 'cost-service', instance: ports[1], kind: 'reset' });
  await add({ service: 'cost-service', status: 418, path: '/profile' });
  expect((await api('DELETE', 'faults?service=cost-service')).body.removed).toBe(1);
  expect([await fares(first), await fares(second)]).toEqual([200, 503]);
  await api('DELETE', `faults/${(await faults())[0].id}`);
  expect(await fares(second)).toBe(200);
});

it('a partition from the registry gets one instance evicted, which goes on serving and comes back', async () => {
  const flags = ['--from', 'cost-service', '--port', String(ports[1]), '--black-hole'];
  expect(await sandbox.tarmac('fault', 'add', 'registry', ...flags)).toContain(
    `to cost-service at 127.0.0.1:${ports[1]} → registry (1 calling instance)`,
  );
  await eventually(async () => expect(await registered()).toEqual([ports[0]]));
  expect(await fares(second)).toBe(200);
  expect(await faults()).toMatchObject([{ service: 'service-discovery', from: COSTS, link: 'registry' }]);
  await api('POST', 'heal');
  await eventually(async () => expect(await registered()).toEqual(ports));
});

it('the links to the config server, its bus and the trace store break too', async () => {
  const frontend = sandbox.url('frontend');
  const refresh = async () => (await fetch(`${frontend}/actuator/refresh`, { method: 'POST' })).ok;
  await eventually(async () => expect(await healthOf(frontend, 'bus')).toMatchObject({ status: 'UP' }));
  await add({ service: 'config-server', from: 'frontend', kind: 'reset' });
  await add({ service: 'zipkin', from: 'frontend', kind: 'black-hole' });
  await eventually(async () => expect(await healthOf(frontend, 'bus')).toMatchObject({ status: 'UNKNOWN' }));
  expect(await refresh()).toBe(false);

  const { traceId } = await getJson(`${gateway}/`);
  const traced = async () =>
    (await getJson(`${sandbox.url('trace-store')}/api/v2/trace/${traceId}`)).map(
      (span: any) => span.localEndpoint.serviceName,
    );
  await eventually(async () => expect(await traced()).toEqual(expect.arrayContaining(['gateway', COSTS])));
  await eventually(async () =>
    expect((await faults()).find(({ link }: any) => link === 'trace-store').hits).toBeGreaterThan(0),
  );
  expect(await traced()).not.toContain('flight-aggregation-frontend');

  await api('POST', 'heal');
  expect(await refresh()).toBe(true);
  await eventually(async () => expect(await traced()).toContain('flight-aggregation-frontend'));
  await eventually(async () => expect(await healthOf(frontend, 'bus')).toMatchObject({ status: 'UP' }));
});

it("--from hits one caller's requests, and neither those of others nor those behind it", async () => {
  const viaGateway = (headers = {}) => statusOf(`${gateway}/api/costs/direct-flight-costs`, headers);
  const { id } = await add({ service: 'cost-service', from: 'gateway', status: 418 });
  expect([await viaGateway(), await fares(first), await faresOn(gateway)]).toEqual([418, 200, LIVE_FARES]);
  await api('DELETE', `faults/${id}`);

  expect(await sandbox.tarmac('fault', 'add', 'cost-service', '--from', 'frontend', '--status', '500')).toContain(
    'to frontend → cost-service (2 instances) for 5 min: status 500 on requests from frontend.',
  );
  expect(await faresOn(gateway)).toEqual([...STALE_FARES].fill(expect.any(String), 1, 2));
  expect([await viaGateway({ 'x-tarmac-caller': 'frontend' }), await fares(first)]).toEqual([200, 200]);
});

it('a scenario breaks a link, counts its hits, and heals it', async () => {
  const file = join(sandbox.folder.path, 'slow-database.yml');
  writeFileSync(
    file,
    [
      'stages: [{ name: onset, for: 1s, rate: 2 }, { name: slow, for: 2s, rate: 3 }]',
      'events: [{ at: 0, fault: { service: postgres, from: cost-service, latency: 200ms, for: 1m } }]',
      'expect: [{ measure: p50, during: slow, atLeast: 190ms }, { measure: faultHits, atLeast: 1 }]',
    ].join('\n'),
  );
  expect(await sandbox.tarmac('load', file)).toContain('200 ms latency on connections from cost-service to postgres');
  expect(await faults()).toEqual([]);
});

it.each([
  [{ service: 'redis' }, 409, 'No running app has a link to redis. Their links: postgres, registry, config-server'],
  [{ service: 'postgres', from: 'frontend' }, 409, 'frontend has no link to postgres. Its links: registry'],
  [{ service: 'mongo' }, 409, 'The link from connection-service to mongo takes no faults: NeDB'],
  [
    { service: 'postgres', instance: 1 },
    404,
    `Those with a link to postgres run at 127.0.0.1:${ports[0]}, 127.0.0.1:${ports[1]}`,
  ],
  [{ service: 'cost-service', from: 'fronted' }, 404, 'There is no service called "fronted"'],
  [{ service: 'postgress' }, 404, 'Its apps have links to: postgres, registry'],
  [{ service: 'registry', from: 'console' }, 409, 'its calls take no faults'],
])('refuses %j', async (keys, status, message) => {
  expect(await api('POST', 'faults', { ...keys, latency: '1s' })).toMatchObject({
    status,
    body: { message: expect.stringContaining(message) },
  });
});

it("a fault reaches a caller that starts later, and the console's death neither ends it nor cuts a link", async () => {
  await api('POST', 'processes/cost-service/kill', { port: ports[1] });
  await add({ service: 'postgres', kind: 'reset', direction: 'downstream' });
  await sandbox.tarmac('start', 'cost-service');
  await eventually(async () => expect(await fares(second)).toBe(503));

  await sandbox.tarmac('kill', 'console');
  expect([await fares(first), await fares(second)]).toEqual([503, 503]);
  expect(await statusOf(`${gateway}/api/connections/direct-flight-connections`)).toBe(200);
  await sandbox.tarmac('start', 'console');
  await eventually(async () =>
    expect(await faults()).toMatchObject([
      { service: 'postgres', instances: [{ state: 'active' }, { state: 'active' }] },
    ]),
  );
});

it("a fault on a link reaches a program that joins later, and --from knows the program's calls", async () => {
  const ask = async (path: string) => (await fetch(`${gateway}/loyalty${path}`)).text();
  await add({ service: 'postgres', latency: '300ms' });
  await sandbox.tarmac('add', 'loyalty', '--', process.execPath, join(ROOT, 'e2e/support/querying-program.mjs'));
  await sandbox.tarmac('start', 'loyalty');
  await eventually(async () => expect(await ask('/query')).toBe('1'));
  await eventually(async () =>
    expect((await faults())[0].instances.map(({ state }: any) => state)).toEqual(Array(3).fill('active')),
  );
  const startMs = performance.now();
  expect(await ask('/query')).toBe('1');
  expect(performance.now() - startMs).toBeGreaterThan(290);

  await api('POST', 'heal');
  await add({ service: 'postgres', from: 'loyalty', kind: 'reset', direction: 'upstream' });
  expect([await ask('/query'), await ask('/call'), await ask('/caller')]).toEqual(['ECONNRESET', '200', 'nobody']);
  await add({ service: 'cost-service', from: 'loyalty', status: 418 });
  expect([await ask('/call'), await faresOn(gateway)]).toEqual(['418', LIVE_FARES]);
  await api('POST', 'heal');
  expect([await ask('/query'), await ask('/call')]).toEqual(['1', '200']);
});

it('a service that is called redis takes faults on its requests, as any other does', async () => {
  const port = await freePort();
  const flags = ['--spring.application.name=redis', `--server.port=${port}`];
  const app = sandbox.spawn('run', 'frontend', ...flags);
  onTestFinished(async () => void (await app.stop()));
  await eventually(() => sandbox.tarmac('fault', 'add', 'redis', '--status', '418'), 60_000);
  expect(await statusOf(`http://127.0.0.1:${port}/`)).toBe(418);
});
