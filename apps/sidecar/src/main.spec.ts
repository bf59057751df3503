import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { bundleOf, echo, EurekaApi, eventually, freePort, launchApp, serve, STANDALONE, startApp } from '#libs/testing';
import { startSidecar } from '../test/test-sidecar.js';

const registry = await startApp('registry');
const eureka = new EurekaApi(registry.url);
afterAll(() => registry.stop());

// With Eureka's 30 seconds between heartbeats, only a sidecar that reports a change at once can pass.
const REGISTERED = {
  'eureka.client.enabled': true,
  'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
};
const leaseIs = (...statuses) =>
  eventually(async () => expect(Object.values(await eureka.statuses('loyalty'))).toEqual(statuses), 10_000);

it("holds a lease that follows the program's health, and gives it back before its last answer", async () => {
  const port = await freePort();
  const sidecar = await startSidecar({
    ...REGISTERED,
    'sidecar.port': port,
    'sidecar.health-uri': `http://127.0.0.1:${port}/health`,
    'tarmac.sidecar.health-interval': 100,
  });
  onTestFinished(() => sidecar.stop());
  const reason = async () => (await sidecar.send('/actuator/health')).json.components.program.details.error;
  await leaseIs('DOWN');
  expect(await reason()).toBe(`nothing listens on 127.0.0.1:${port}`);
  expect((await sidecar.send('/points')).json).toMatchObject({
    status: 502,
    message: 'loyalty could not be reached: its sidecar runs, but the program does not listen',
  });

  let health = [200, 'fine'];
  let look;
  let onRequest;
  const program = await serve((request, response) => {
    if (request.url !== '/health') return onRequest(response);
    look = request.headers;
    response.writeHead(health[0]).end(health[1]);
  }, port);
  onTestFinished(program.close);
  await leaseIs('UP');
  expect(look).toMatchObject({ traceparent: expect.stringMatching(/-00$/), 'x-b3-sampled': '0' });

  for (const [bad, why] of [
    [[500, ''], /answers 500$/],
    [[200, '{"status":"DOWN"}'], /says DOWN$/],
  ]) {
    health = bad;
    await leaseIs('DOWN');
    expect(await reason()).toMatch(why);
    health = [204, ''];
    await leaseIs('UP');
  }

  await eureka.register('fares', 'fares-1', { port: { $: port, '@enabled': 'true' } });
  await eureka.register('vault', 'vault-1', {
    port: { $: port, '@enabled': 'true' },
    metadata: { 'tarmac.platform': 'true' },
  });
  await eventually(async () => expect((await sidecar.call('/vault/')).status).toBe(403));
  expect((await sidecar.call('/hosts/fares')).json).toMatchObject([{ serviceId: 'FARES', host: '127.0.0.1', port }]);

  const reached = new Promise((resolve) => (onRequest = resolve));
  const last = sidecar.send('/points');
  const response = await reached;
  process.kill(sidecar.pid, 'SIGTERM');
  await leaseIs();
  response.end(`a call while it stops: ${(await sidecar.call('/fares/health')).status}`);
  expect([(await last).text, await sidecar.exited]).toEqual(['a call while it stops: 204', 0]);
});

it('finds a program that listens on the IPv6 loopback address alone', async ({ skip }) => {
  const port = await freePort();
  const program = createServer(echo).listen(port, '::1');
  await once(program, 'listening').catch(() => skip('This machine has no ::1'));
  const sidecar = await startSidecar({ 'sidecar.port': port, 'sidecar.health-uri': `http://127.0.0.1:${port}/health` });
  onTestFinished(() => sidecar.stop().then(() => void program.close()));
  await eventually(async () => expect((await sidecar.send('/actuator/health')).status).toBe(200));
  expect((await sidecar.send('/points')).json.url).toBe('/points');
});

it('tells the launcher the variables before it says that it listens, and they lead to the database', async () => {
  const database = await serve(echo);
  const settings = {
    ...STANDALONE,
    ...REGISTERED,
    'spring.application.name': 'points',
    'server.port': await freePort(),
    'sidecar.port': await freePort(),
    'tarmac.faults.enabled': true,
    'spring.datasource.url': `jdbc:postgresql://127.0.0.1:${database.port}/tarmac`,
  };
  const args = Object.entries(settings).map(([key, value]) => `--${key}=${value}`);
  const sidecar = fork(bundleOf('sidecar'), args, { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const exited = once(sidecar, 'exit');
  onTestFinished(() => (sidecar.kill(), exited.then(database.close)));
  const messages = [];
  sidecar.on('message', (message) => messages.push(message));
  await eventually(() => expect(messages.map(({ type }) => type)).toEqual(['variables', 'listening']), 60_000);

  const [{ variables }] = messages;
  expect(variables).toMatchObject({
    PORT: `${settings['sidecar.port']}`,
    TARMAC_REGISTRY_URL: `${registry.url}/eureka/`,
  });
  expect(variables.DATABASE_URL).toBe(`postgresql://127.0.0.1:${variables.PGPORT}/tarmac`);
  expect(Number(variables.PGPORT)).not.toBe(database.port);
  expect((await (await fetch(`http://127.0.0.1:${variables.PGPORT}`)).json()).port).toBe(database.port);
  const faults = await (await fetch(`http://127.0.0.1:${settings['server.port']}/actuator/faults`)).json();
  expect(faults.links).toContain('postgres');
  const traces = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
  expect((await fetch(`${variables.OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces`, traces)).status).toBe(200);
});

it.each([
  [{}, /sidecar\.port/],
  [{ 'sidecar.port': 'OWN' }, /sidecar\.port is \d+, and so is server\.port/],
  [{ 'sidecar.port': 'FREE', 'tarmac.sidecar.first-local-port': registry.port }, /address for services, is taken/],
])('does not start with %j, and says why', async (settings, message) => {
  const ports = { OWN: await freePort(), FREE: await freePort() };
  const filled = Object.entries(settings).map(([key, value]) => [key, ports[value] ?? value]);
  const sidecar = launchApp(bundleOf('sidecar'), { 'server.port': ports.OWN, ...Object.fromEntries(filled) });
  expect(await sidecar.exited).toBe(1);
  expect(sidecar.output()).toMatch(message);
});
