import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeEach, expect, it } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { echo, eventually, freePort, serve } from '#libs/testing';
import { startSidecar } from '../../test/test-sidecar.js';

let answer;
let programAnswer;
const [one, two] = [await serve((...call) => answer(...call)), await serve((...call) => answer(...call))];
const program = await serve((...call) => programAnswer(...call));
const [both, nobody] = [`127.0.0.1:${one.port},127.0.0.1:${two.port}`, `127.0.0.1:${await freePort()}`];
const SERVICES = {
  'direct-flight-cost-service.ribbon.listOfServers': both,
  'Fares.ribbon.listOfServers': `127.0.0.1:${one.port}`,
  'half.ribbon.listOfServers': `${nobody},127.0.0.1:${one.port}`,
  'gone.ribbon.listOfServers': nobody,
  'slow.ribbon.listOfServers': both,
  'flaky.ribbon.listOfServers': both,
  'modern.ribbon.listOfServers': both,
  'resilience4j.retry.configs.quick.waitDuration': '5ms',
  'resilience4j.retry.instances.modern.baseConfig': 'quick',
  'resilience4j.circuitbreaker.instances.modern.slidingWindowSize': 2,
};
const sidecar = await startSidecar({ 'sidecar.port': program.port }, SERVICES);
beforeEach(() => void (answer = echo));
afterAll(() => sidecar.stop().then(() => Promise.all([one, two, program].map((server) => server.close()))));

it("takes a service's name or an app's short one, and shares the calls among its instances", async () => {
  const names = ['cost-service', 'direct-flight-cost-service', 'COST-SERVICE', 'cost-service'];
  const replies = [];
  for (const name of names) replies.push((await sidecar.call(`/${name}/fares/a%2Fb;v=1?from=%zz`)).json);
  expect(replies.map(({ url }) => url)).toEqual(Array(4).fill('/fares/a%2Fb;v=1?from=%zz'));
  expect(replies.filter(({ port }) => port === one.port)).toHaveLength(2);
  const { calls } = (await sidecar.send('/actuator/activity')).json;
  expect(calls).toEqual({ 'direct-flight-cost-service': { total: 4, failed: 0 } });
});

it("names the keys of the program's breakers, and says whose vitals it reports", async () => {
  await sidecar.call('/cost-service/');
  const { rules } = (await sidecar.send('/actuator/breakerrules?name=direct-flight-cost-service')).json;
  expect(rules.filter(({ id }) => ['bulkhead', 'readTimeout'].includes(id))).toMatchObject([
    { key: 'zuul.eureka.direct-flight-cost-service.semaphore.maxSemaphores', value: 100 },
    { key: 'direct-flight-cost-service.ribbon.ReadTimeout' },
  ]);
  expect((await sidecar.send('/actuator/activity')).json.vitals).toMatchObject({
    isSidecar: true,
    bulkhead: { size: 100 },
  });
});

it("follows Resilience4j's retry and circuit, and says where their values come from", async () => {
  let calls = 0;
  answer = (request, response) => request.resume().on('end', () => response.writeHead(503).end(String(++calls)));
  expect((await sidecar.call('/modern/')).text).toBe('3');
  expect((await sidecar.call('/modern/', { method: 'POST', body: 'once' })).text).toBe('4');
  expect((await sidecar.call('/modern/')).json.cause).toBe('SHORTCIRCUIT');
  const { rules } = (await sidecar.send('/actuator/breakerrules?name=modern')).json;
  expect(rules.find(({ id }) => id === 'retryWait')).toMatchObject({
    value: 5,
    key: 'resilience4j.retry.instances.modern.waitDuration',
    from: { key: 'resilience4j.retry.configs.quick.waitDuration' },
  });
});

it('leaves one line, with its trace, for a call that it gives up and for one that it refuses', async () => {
  for (const [path, line] of [
    ['/gone/a', /failures: gone failed: could not connect: .*ECONNREFUSED/],
    ['/fares/actuator/env', /failures: GET \/fares\/actuator\/env got 403 from the sidecar: This address does not/],
  ] as const) {
    const traceId = String((await sidecar.call(path)).headers['x-trace-id']);
    const lines = () =>
      sidecar
        .output()
        .split('\n')
        .filter((each) => each.includes(traceId) && !each.includes('tried again'));
    await eventually(() => expect(lines()).toEqual([expect.stringMatching(line)]));
  }
});

it("passes on the program's body and credentials, and lets links and redirects lead back through the sidecar", async () => {
  const headers = { authorization: 'Bearer t', cookie: 'a=1' };
  const origin = `127.0.0.1:${sidecar.servicesPort}`;
  expect((await sidecar.call('/fares?x', { method: 'POST', headers, body: 'new' })).json).toMatchObject({
    url: '/?x',
    body: 'new',
    headers: { ...headers, 'x-forwarded-host': origin, 'x-forwarded-prefix': '/fares' },
  });
  answer = (_request, response) => response.writeHead(201, { location: `${one.url}/7` }).end();
  expect((await sidecar.call('/fares/')).headers.location).toBe(`http://${origin}/fares/7`);
});

it('carries a WebSocket', async () => {
  const server = new WebSocketServer({ server: one.server });
  server.on('connection', (socket, { url }) => socket.send(url));
  const client = new WebSocket(`ws://127.0.0.1:${sidecar.servicesPort}/fares/live`);
  expect(String((await once(client, 'message'))[0])).toBe('/live');
  client.terminate();
  server.close();
});

it('tries another instance for a POST that was not sent, and never sends one twice', async () => {
  for (let call = 0; call < 2; call++) {
    expect((await sidecar.call('/half/', { method: 'POST', body: 'once' })).json.body).toBe('once');
  }
  let received = 0;
  answer = ({ socket }) => (received++, socket.resetAndDestroy());
  expect([(await sidecar.call('/slow/', { method: 'POST', body: 'once' })).status, received]).toEqual([502, 1]);
});

it.each([
  ['traceparent', (traceId) => ({ traceparent: `00-${traceId}-00f067aa0ba902b7-01` })],
  ['B3', (traceId) => ({ 'x-b3-traceid': traceId, 'x-b3-spanid': '00f067aa0ba902b7', 'x-b3-sampled': '1' })],
])("continues the program's trace from %s", async (_, headersOf) => {
  const traceId = randomBytes(16).toString('hex');
  const { json } = await sidecar.call('/fares/today', { headers: headersOf(traceId) });
  await eventually(() => expect(sidecar.spansOf(traceId)).toHaveLength(2));
  const [attempt, call] = sidecar.spansOf(traceId);
  expect([call.name.toLowerCase(), call.parentId, call.kind]).toEqual(['get /fares/**', '00f067aa0ba902b7', undefined]);
  expect(attempt).toMatchObject({ kind: 'CLIENT', parentId: call.id, id: json.headers['x-b3-spanid'] });
});

it('carries a fault for another service across a program that passes on only the trace', async () => {
  const fault = 'service=fares; kind=error; status=503';
  let traceparent;
  programAnswer = async ({ headers }, response) => {
    ({ traceparent } = headers);
    const [own, other] = [await sidecar.call('/fares/', { headers: { traceparent } }), await sidecar.call('/fares/')];
    response.end(JSON.stringify([own, other].map(({ json }) => json.headers['x-tarmac-fault'])));
  };
  expect((await sidecar.send('/', { headers: { 'x-tarmac-fault': fault } })).json).toEqual([fault, null]);
  expect((await sidecar.call('/fares/', { headers: { traceparent } })).json.headers['x-tarmac-fault']).toBeUndefined();
  const direct = await sidecar.call('/fares/', { headers: { 'x-tarmac-fault': fault } });
  expect(direct.json.headers['x-tarmac-fault']).toBe(fault);
});

it('answers 502 for a service that cannot be reached', async () => {
  const { json } = await sidecar.call('/gone/x');
  expect(json).toMatchObject({ status: 502, service: 'gone', cause: 'CONNECT_FAILED', path: '/gone/x' });
});

it("follows a refresh of Ribbon's timeout", async () => {
  answer = () => {};
  await sidecar.configure({ ...SERVICES, 'slow.ribbon.ReadTimeout': 50, 'slow.ribbon.MaxAutoRetriesNextServer': 0 });
  expect((await sidecar.call('/slow/')).json).toMatchObject({ status: 504, cause: 'READ_TIMEOUT' });
});

it('relays a 500 and counts it, opens the circuit as the settings say, and shows it in the breaker stream', async () => {
  await sidecar.configure({ ...SERVICES, 'hystrix.command.flaky.circuitBreaker.requestVolumeThreshold': 3 });
  answer = (_request, response) => response.writeHead(500).end('broken');
  expect(await sidecar.call('/flaky/')).toMatchObject({ status: 500, text: 'broken' });
  await eventually(async () =>
    expect((await sidecar.call('/flaky/')).json).toMatchObject({ status: 503, cause: 'SHORTCIRCUIT' }),
  );
  const [stream] = await once(request(`${sidecar.url}/actuator/hystrix.stream`).end(), 'response');
  let events = '';
  for await (const piece of stream) if (/"name":"flaky".*\n/.test((events += piece))) break;
  expect(/.*"name":"flaky".*/.exec(events)[0]).toContain('"isCircuitBreakerOpen":true');
});

it('names a setting that is written with a short name', async () => {
  await sidecar.configure({ ...SERVICES, 'cost-service.ribbon.ReadTimeout': 50 });
  await eventually(() =>
    expect(sidecar.output()).toContain(
      'cost-service.ribbon.ReadTimeout has no effect. Write direct-flight-cost-service in place of cost-service',
    ),
  );
});

it('keeps nothing for a name that nobody has, and says which there are', async () => {
  const pools = async () => Object.keys((await sidecar.send('/actuator/pools')).json);
  const before = await pools();
  for (const name of ['faers', '__proto__', 'a.b', '%0A']) {
    const { json } = await sidecar.call(`/${name}/x`);
    expect(json).toMatchObject({ status: 503, cause: 'NO_INSTANCE', message: expect.stringContaining('fares, flaky') });
  }
  expect(await pools()).toEqual(before);
});

it.each([
  ['/', {}, 404],
  ['/fares/../x', {}, 400],
  ['/fares/actuator/env', {}, 403],
  ['/fares//%61ctuator;a/env', {}, 403],
  ['/fares/hystrix.stream', {}, 403],
  ['/actuator/faults', {}, 403],
  ['/registry/eureka/apps', {}, 403],
  ['/config-server/gateway/default', {}, 403],
  ['/console/api/faults', {}, 403],
  ['/fares/', { origin: 'https://shop.example' }, 403],
  ['/fares/', { 'sec-fetch-site': 'cross-site' }, 403],
  ['/fares/', { host: 'shop.example' }, 403],
])('refuses %s with %j', async (path, headers, status) => {
  let reached = false;
  answer = (...call) => ((reached = true), echo(...call));
  expect([(await sidecar.call(path, { headers })).json.status, reached]).toEqual([status, false]);
});

it('logs no error when the program leaves in the middle of an upload', async () => {
  const traceId = randomBytes(16).toString('hex');
  const headers = { 'content-length': 100, b3: `${traceId}-00f067aa0ba902b7-1`, expect: '100-continue' };
  const call = request(`http://127.0.0.1:${sidecar.servicesPort}/fares/`, { method: 'POST', headers, agent: false });
  await once(call, 'continue');
  call.on('error', () => {}).write('half', () => call.destroy());
  await eventually(() => expect(sidecar.spansOf(traceId)).toMatchObject([{ tags: { error: 'the program gave up' } }]));
  expect(sidecar.output()).not.toContain('ERROR');
});
