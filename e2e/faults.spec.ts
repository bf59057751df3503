// Each kind of fault and each control, on real processes. The scenarios share one sandbox, and heal it after each.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, type TestProcess, TestSandbox } from '#libs/testing';
import { FARE_COMMAND, faresOn, getJson, LIVE_FARES, loadPage, STALE_FARES } from './support/flight-page.js';
import { useLongTimeouts } from './support/long-timeouts.js';

const COSTS = 'direct-flight-cost-service';
const sandbox = await TestSandbox.create();
useLongTimeouts(sandbox);
const gateway = sandbox.url('gateway');
const ports = [sandbox.port('cost-service'), sandbox.port('cost-service-2')] as const;
const [first, second] = ports.map((port) => `http://127.0.0.1:${port}/direct-flight-costs`) as [string, string];

async function api(method: string, path: string, body?: object) {
  const reply = await fetch(`${sandbox.url('console')}/api/${path}`, { method, body: body && JSON.stringify(body) });
  return { status: reply.status, body: (await reply.json()) as any };
}

async function add(fault: object) {
  const { status, body } = await api('POST', 'faults', { service: 'cost-service', ...fault });
  expect(body).toMatchObject({ problems: [] });
  expect(status).toBe(201);
  return body;
}

const faults = async () => (await api('GET', 'faults')).body.faults;
const hits = async () => (await faults()).map((fault: any) => fault.hits);
const statusOf = (url: string, headers = {}) =>
  fetch(url, { headers }).then(async (reply) => (await reply.arrayBuffer(), reply.status));
const pidOf = async (port: number) =>
  (await api('GET', 'processes')).body.processes.find((row: any) => row.port === port).pid;
const spansOf = (traceId: string) => getJson<any[]>(`${sandbox.url('trace-store')}/api/v2/trace/${traceId}`);
const registered = async () =>
  (await getJson(`${sandbox.url('registry')}/eureka/apps/${COSTS}`)).application.instance
    .map((each: any) => each.port.$)
    .sort((a: number, b: number) => a - b);

/** Only lower bounds are asserted, which a starved machine cannot break. */
async function timed(work: () => Promise<unknown>) {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

let launcher: TestProcess;

beforeAll(async () => {
  const file = join(sandbox.folder.path, 'faults.yml');
  writeFileSync(file, 'faults:\n  - { service: connection-service, status: 418, path: /profile }\n');
  // A short lease, for the lost heartbeats.
  writeFileSync(
    join(sandbox.config, `${COSTS}-default.yml`),
    'eureka.instance: { lease-renewal-interval-in-seconds: 1, lease-expiration-duration-in-seconds: 6 }',
  );
  launcher = await sandbox.up('--faults', file);
});
afterEach(async () => {
  expect((await api('POST', 'heal')).body.problems).toEqual([]);
  expect(await faults()).toEqual([]);
  await eventually(async () => expect(await faresOn(gateway)).toEqual(LIVE_FARES));
});
afterAll(() => sandbox.remove());

it('injects the faults of a file once the sandbox is ready', async () => {
  await eventually(() => expect(launcher.output()).toContain('status 418 on requests to /profile'));
  expect(await statusOf(`${gateway}/api/connections/profile`)).toBe(418);
  expect(await faresOn(gateway)).toEqual(LIVE_FARES);
});

describe('each kind', () => {
  it('latency: the fares go stale, the command lists the hits, and clearing it brings them back', async () => {
    const timeout = { [`hystrix.command.${FARE_COMMAND}.execution.isolation.thread.timeoutInMilliseconds`]: 1000 };
    expect((await api('POST', 'overrides', { service: 'frontend', settings: timeout })).body.problems).toEqual([]);
    const added = await sandbox.tarmac('fault', 'add', 'cost-service', '--latency', '2s', '--jitter', '200ms');
    expect(added).toMatch(/to cost-service \(2 instances\) for 5 min: 2 s ± 200 ms latency/);
    const [tookMs, fares] = await Promise.all([timed(() => statusOf(first)), faresOn(gateway)]);
    expect(tookMs).toBeGreaterThan(1750);
    expect([fares[0], fares[2], fares[3]]).toEqual(['~ 420', '~ 300', '~ 277']);
    expect(await sandbox.tarmac('fault', 'list')).toMatch(
      new RegExp(`cost-service +2 s ± 200 ms latency .* ${ports[0]} active \\([1-9]\\)`),
    );
    expect(await sandbox.tarmac('fault', 'clear')).toContain('Removed 1 fault.');
  });

  it('error: hits one instance and one path only, shows on the span, and expires', async () => {
    await add({ status: 503, instance: ports[0], path: '/direct-flight-costs/**' });
    const reply = await fetch(first);
    expect([reply.status, await reply.json()]).toEqual([
      503,
      expect.objectContaining({ message: expect.stringContaining('Injected fault') }),
    ]);
    expect([await statusOf(second), await statusOf(new URL('/profile', first).href)]).toEqual([200, 200]);
    expect(await faults()).toMatchObject([
      { hits: 1, instances: [{ address: `127.0.0.1:${ports[0]}`, state: 'active', hits: 1 }] },
    ]);
    await eventually(async () =>
      expect(await spansOf(reply.headers.get('x-trace-id')!)).toMatchObject([
        { tags: { 'fault.kind': 'error', fault: expect.stringContaining('status 503') } },
      ]),
    );

    await add({ status: 500, instance: ports[1], for: '1s' });
    await eventually(async () => expect(await faults()).toHaveLength(1));
    expect(await statusOf(second)).toBe(200);
  });

  it('error at a rate: the same seed fails the same requests, and counts just those', async () => {
    const run = async () => {
      await add({ status: 500, rate: 0.5, seed: 7 });
      const statuses = [];
      for (let count = 0; count < 20; count++) statuses.push(await statusOf(first));
      expect(await hits()).toEqual([statuses.filter((status) => status === 500).length]);
      await api('DELETE', 'faults');
      return statuses;
    };
    const statuses = await run();
    expect(new Set(statuses)).toEqual(new Set([200, 500]));
    expect(await run()).toEqual(statuses);
  });

  it('reset: the client sees ECONNRESET, and the gateway tries the other instance', async () => {
    await add({ kind: 'reset', instance: ports[0] });
    await expect(fetch(first)).rejects.toMatchObject({ cause: { code: 'ECONNRESET' } });
    for (let count = 0; count < 2; count++)
      expect(await statusOf(`${gateway}/api/costs/direct-flight-costs`)).toBe(200);
  });

  it('hang: no answer comes until the fault is removed, while the actuator answers', async () => {
    const { id } = await add({ kind: 'hang' });
    let status: number | undefined;
    const waiting = statusOf(first).then((given) => (status = given));
    await eventually(async () => expect(await hits()).toEqual([1]));
    expect(await statusOf(new URL('/actuator/health', first).href)).toBe(200);
    expect(status).toBeUndefined();
    expect((await api('DELETE', `faults/${id}`)).body).toEqual({ removed: 1, problems: [] });
    expect(await waiting).toBe(200);
  });

  it.each([
    ['cost-service', first],
    ['gateway', `${gateway}/api/costs/direct-flight-costs`],
  ])('slow body at %s: the same bytes come, at the set pace', async (service, url) => {
    const whole = await (await fetch(url)).text();
    await add({ service, bytesPerSecond: whole.length * 2 });
    expect(await timed(async () => expect(await (await fetch(url)).text()).toBe(whole))).toBeGreaterThan(450);
  });

  it('CPU burn: the process spends CPU time, and can be healed with minutes of work waiting', async () => {
    const cpuSeconds = async (url: string) =>
      (await getJson(new URL('/actuator/metrics/process.cpu', url).href)).measurements[0].value;
    const lead = async () => (await cpuSeconds(first)) - (await cpuSeconds(second));
    const before = await lead();
    await add({ burn: '10s', instance: ports[0] });
    const waiting = Array.from({ length: 20 }, () => statusOf(first));
    await eventually(async () => expect(await hits()).toEqual([20]));
    await eventually(async () => expect(await lead()).toBeGreaterThan(before + 1));
    await api('DELETE', 'faults');
    expect(new Set(await Promise.all(waiting))).toEqual(new Set([200]));
  });

  it('database outage: queries give 503, health is DOWN, and what needs no database works', async () => {
    await add({ kind: 'database' });
    const reply = await fetch(first);
    expect([reply.status, await reply.text()]).toEqual([503, expect.stringMatching(/postgres\w* is not available/i)]);
    expect(await statusOf(new URL('/profile', first).href)).toBe(200);
    expect(await hits()).toEqual([1]);
    await eventually(async () => expect(await statusOf(new URL('/actuator/health', first).href)).toBe(503));
    await eventually(async () =>
      expect(await spansOf(reply.headers.get('x-trace-id')!)).toContainEqual(
        expect.objectContaining({ kind: 'CLIENT', tags: expect.objectContaining({ fault: 'database outage' }) }),
      ),
    );

    await add({ service: 'connection-service', kind: 'database' });
    expect(await statusOf(`${sandbox.url('connection-service')}/direct-flight-connections`)).toBe(503);
    expect(await api('POST', 'faults', { service: 'gateway', kind: 'database' })).toMatchObject({
      status: 409,
      body: { message: 'gateway has no database to lose' },
    });
  });

  it('lost heartbeats: the registry evicts an instance that still serves, and it returns once healed', async () => {
    await add({ kind: 'heartbeats', instance: ports[0] });
    await eventually(async () => expect(await registered()).toEqual([ports[1]]));
    expect(await statusOf(first)).toBe(200);
    expect((await hits())[0]).toBeGreaterThan(0);
    expect((await api('DELETE', 'faults')).body.removed).toBe(1);
    await eventually(async () => expect(await registered()).toEqual(ports));
  });

  it('crash: the process dies at its first hit, and its successor gets the faults of the whole service', async () => {
    const pid = await pidOf(ports[0]);
    await add({ status: 418, path: '/profile' });
    await add({ kind: 'crash', instance: ports[0], path: '/boom' });
    expect(await statusOf(first)).toBe(200);
    await expect(fetch(new URL('/boom', first))).rejects.toThrow();
    await eventually(() => expect(launcher.output()).toContain(`cost-service:${ports[0]} crashed with exit code 70`));
    await eventually(async () => expect(await statusOf(new URL('/profile', first).href)).toBe(418));
    expect(await pidOf(ports[0])).not.toBe(pid);
    await eventually(async () => expect(await faults()).toMatchObject([{ kind: 'error' }]));
  });
});

it('carries the fault of one request through the gateway and the frontend to the service that it names, unless the gateway has faults off', async () => {
  const headers = { accept: 'application/json', 'x-tarmac-fault': 'service=cost-service; status=500' };
  const hit = (await (await fetch(gateway, { headers })).json()) as any;
  expect(hit.flights[0].cost).toBe(STALE_FARES[0]);
  expect((await loadPage(gateway)).flights[0]!.cost).toBe(LIVE_FARES[0]);
  await eventually(async () => {
    const tagged = (await spansOf(hit.traceId)).filter(({ tags }) => tags?.['fault.id'] === 'header');
    expect(new Set(tagged.map((span) => span.localEndpoint.serviceName))).toEqual(new Set([COSTS]));
  });
  expect(await statusOf(gateway, { 'x-tarmac-fault': 'status=418' })).toBe(418);
  expect(await faults()).toEqual([]);

  await api('POST', 'overrides', { service: 'gateway', settings: { 'tarmac.faults.enabled': false } });
  expect(((await (await fetch(gateway, { headers })).json()) as any).flights[0].cost).toBe(LIVE_FARES[0]);
});

it("takes the platform's own apps as targets, but not the console", async () => {
  for (const [service, path] of [
    ['registry', '/eureka/apps'],
    ['config-server', '/gateway/default'],
    ['trace-store', '/api/v2/services'],
  ] as const) {
    await add({ service, status: 503 });
    expect(await statusOf(sandbox.url(service) + path)).toBe(503);
    await api('DELETE', `faults?service=${service}`);
    expect(await statusOf(sandbox.url(service) + path)).toBe(200);
  }
  expect((await api('POST', 'faults', { service: 'console', kind: 'hang' })).status).toBe(409);
  expect((await api('POST', 'processes/console/kill')).status).toBe(409);
});

it('forces a breaker open, and heals it', async () => {
  const { breakers } = await getJson(`${sandbox.url('frontend')}/actuator/overrides`);
  const name = breakers.find((key: string) => /cost|fare/i.test(key));
  expect(await api('POST', 'breakers/force', { name, state: 'open' })).toEqual({ status: 200, body: { problems: [] } });
  expect((await faresOn(gateway))[0]).toBe(STALE_FARES[0]);
  expect((await api('POST', 'heal')).body).toMatchObject({ overrides: 2 });
});

it('removes a fault while the registry is dead, and heals what was killed or stopped', async () => {
  await add({ status: 500 });
  await api('POST', 'processes/registry/kill');
  const { body } = await api('POST', 'processes/cost-service/scale', { count: 1 });
  expect(body.processes.filter(({ state }: any) => state !== 'running')).toMatchObject([
    { app: 'registry', state: 'killed' },
  ]);
  expect(body.processes.filter(({ service }: any) => service === COSTS)).toHaveLength(1);
  expect((await api('DELETE', 'faults')).body).toEqual({ removed: 1, problems: [] });
  expect(await statusOf(first)).toBe(200);

  await api('POST', 'processes/trace-store/stop');
  expect((await api('POST', 'heal')).body.started.sort()).toEqual([
    `registry:${sandbox.port('registry')}`,
    `trace-store:${sandbox.port('trace-store')}`,
  ]);
});
