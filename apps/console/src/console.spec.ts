import { afterAll, beforeAll, expect, it } from 'vitest';
import { Breakers } from '#libs/breaker';
import { type AppProcess, eventually, serve, startApp, type TestServer } from '#libs/testing';
import { listen } from '../test/streams.js';

const instances = [new Breakers(), new Breakers()];
let servers: TestServer[];
let app: AppProcess;

beforeAll(async () => {
  servers = await Promise.all(instances.map((breakers) => serve((_request, response) => breakers.stream(response))));
  app = await startApp('console', {
    'turbine.aggregator.clusterConfig': 'default,<b>,empty',
    'turbine.ConfigPropertyBasedDiscovery.default.instances': servers.map(({ port }) => `127.0.0.1:${port}`).join(),
    'turbine.ConfigPropertyBasedDiscovery.<b>.instances': `http://me:hunter2@127.0.0.1:${servers[0]!.port}`,
    'turbine.instanceUrlSuffix': 'hystrix.stream',
  });
});
afterAll(async () => {
  await app?.stop();
  await Promise.all(servers.map(({ close }) => close()));
});

it('merges the streams of real breakers', async () => {
  for (const [index, breakers] of instances.entries()) {
    const command = breakers.command('fares', { statsWindowMs: 600_000, statsBuckets: 600 });
    for (let call = 0; call <= index; call++) await command.run(() => 'ok');
  }
  const { latest, response } = await listen(`${app.url}/turbine.stream`);
  expect(response.headers.get('content-type')).toBe('text/event-stream;charset=UTF-8');
  const posted = await listen(`${app.url}/turbine.stream?cluster=default&filterCriteria=type:HystrixCommand`, {
    method: 'POST',
  });
  await eventually(() => {
    expect(latest['meta']).toMatchObject({ type: 'meta', reportingHostsLast10Seconds: 2 });
    expect(posted.latest['fares']).toMatchObject({
      reportingHosts: 2,
      requestCount: 3,
      rollingCountSuccess: 3,
      isCircuitBreakerOpen: false,
      propertyValue_metricsRollingStatisticalWindowInMilliseconds: 600_000,
      clusterLatencyExecute: { 50: expect.any(Number) },
    });
  });
});

it('lists the clusters that have instances', async () => {
  expect(await (await fetch(`${app.url}/clusters`)).json()).toEqual([
    { name: 'default', link: `${app.url}/turbine.stream?cluster=default` },
    { name: '<b>', link: `${app.url}/turbine.stream?cluster=%3Cb%3E` },
  ]);
});

it('shows no password', async () => {
  const page = await (await fetch(`${app.url}/hystrix/monitor?stream=elsewhere`)).text();
  expect(page).toContain('/hystrix.stream');
  expect(page + (await (await fetch(`${app.url}/actuator/turbine`)).text()) + app.output()).not.toContain('hunter2');
  expect(app.output()).not.toContain('no effect');
});

it.each([
  ['cluster=nope', 404, 'These are served: default'],
  ['delay=soon', 400, 'delay must be a whole number'],
  ['cluster=a&cluster=b', 400, 'cluster must be given once'],
  ['filterCriteria=colour:red', 400, 'a term must be'],
])('refuses ?%s', async (query, status, message) => {
  const response = await fetch(`${app.url}/turbine.stream?${query}`);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(message)]);
});

it.each([
  ['/hystrix/monitor?stream=http://127.0.0.1:1/hystrix.stream', 403, 'only streams that its Turbine follows'],
  ['/hystrix/monitor?stream=a&stream=b', 400, 'must be given once'],
  ['/assets/..%2Fmain.js', 404, 'no such file'],
  ['/assets/tsconfig.json', 404, 'no such file'],
  ['/screen/instances/127.0.0.1:1', 404, 'not an instance of this sandbox'],
  ['/screen/traces/..%2Fservices', 400, 'hexadecimal'],
  ['/screen/traces?minMs=slow', 400, 'minMs must be a whole number'],
])('refuses %s', async (path, status, message) => {
  const response = await fetch(app.url + path);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(message)]);
});

it("leads the dashboard's address to the breakers of that stream", async () => {
  const stream = encodeURIComponent(`http://localhost:${app.port}/turbine.stream?cluster=<b>`);
  const { status, headers } = await fetch(`${app.url}/hystrix/monitor?stream=${stream}`, { redirect: 'manual' });
  expect([status, headers.get('location')]).toEqual([302, '/#/breakers/cluster%3A%3Cb%3E']);
});

it('ends its streams when it stops', async () => {
  const { ended } = await listen(`${app.url}/turbine.stream`);
  await app.stop();
  expect([await ended, await app.exited]).toEqual(['cleanly', 0]);
});
