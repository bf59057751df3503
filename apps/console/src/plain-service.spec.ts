// A service that registers, and has no actuator.
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { EurekaApi, eventually, ROOT, serve, startApp } from '#libs/testing';
import { listen } from '../test/streams.js';
import { RemoteInstance } from './control/remote-instance.js';
import { DetailsReader } from './screen/instance-details.js';
import { InstanceWatch } from './screen/instance-watch.js';
import { HostReader } from './turbine/host-reader.js';

const ANSWERS = {
  '404': (response) => response.writeHead(404).end(),
  '401': (response) => response.writeHead(401).end('Who are you?'),
  '500': (response) => response.writeHead(500).end(),
  'a page': (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Hotels</h1>'),
  'a huge page': (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('x'.repeat(2 ** 21)),
  'a status': (response) => response.end('{"status":"ok"}'),
  'no HTTP': (response) => response.socket.end('-ERR unknown command\r\n'),
};

function actuator(response, path: string) {
  if (path.endsWith('.stream')) return response.end('data: {"type":"t","name":"n"}\n\n');
  const activity = {
    until: Date.now(),
    requests: { total: 0, failed: 0 },
    calls: {},
    databases: { redis: { total: 0, failed: 0 } },
  };
  const faults = { service: 'hotels', runId: 'a', enabled: true, kinds: [], links: [], faults: [] };
  response.end(JSON.stringify({ ...activity, ...faults, breakerChanges: [], settingsChanges: [], status: 'UP' }));
}

async function plainService(answer, port?: number) {
  const requests: any[] = [];
  const server = await serve((request, response) => {
    requests.push({ path: request.url!.split('?')[0], ...request.headers });
    service.answer(response, request.url);
  }, port);
  onTestFinished(server.close);
  const service = { ...server, requests, answer };
  return service;
}

/** All that the console asks an instance on a timer, with a page open. */
function askers(url: string) {
  const clock = new ManualClock();
  const location = { service: 'hotels', address: 'a:1', actuatorUrl: `${url}/actuator`, registeredAtEpochMs: 1 };
  const watch = new InstanceWatch({ ...location, registered: true }, clock, () => {});
  const remote = new RemoteInstance(location, clock, () => ({}));
  const events: string[] = [];
  let onLost = () => {};
  const listener = { onConnected() {}, onData: (data) => events.push(data), onLost: () => onLost() };
  const reader = new HostReader(`${url}/actuator/hystrix.stream`, listener, () => 1000, clock);
  onTestFinished(() => reader.stop());
  async function pass(seconds: number) {
    for (let second = 0; second < seconds; second++) {
      // The reader has a timer whenever it is not connected.
      const streamed = clock.pendingTimers > 0 || new Promise<void>((resolve) => (onLost = resolve));
      await Promise.all([streamed, watch.look({ afresh: false }), remote.refresh()]);
      clock.advanceMs(1000);
    }
  }
  return { pass, watch, remote, events };
}

describe('by the clock', () => {
  it.each(Object.keys(ANSWERS))('one that answers %s to everything gets 12 requests in four minutes', async (kind) => {
    const service = await plainService(ANSWERS[kind]);
    const { pass, watch, remote } = askers(service.url);
    await pass(240);
    expect(service.requests).toHaveLength(12);
    expect([watch.reading.state, remote.state]).toEqual(['up', 'foreign']);
  });

  it('is then asked every five minutes, so an actuator that appears is found', async () => {
    const service = await plainService(ANSWERS['404']);
    const { pass, watch, remote, events } = askers(service.url);
    await pass(400);
    expect(service.requests).toHaveLength(16);
    service.answer = actuator;
    await pass(245);
    expect([watch.reading.databases[0]?.name, remote.state, events.length > 0]).toEqual(['redis', 'answering', true]);
  });

  it('is asked as seldom for the five parts of the Instances view', async () => {
    const service = await plainService(ANSWERS['401']);
    const clock = new ManualClock();
    const reader = new DetailsReader(clock);
    for (let second = 0; second < 240; second += 2, clock.advanceMs(2000)) {
      const { settings } = await reader.read({
        service: 'a',
        address: 'a:1',
        actuatorUrl: service.url,
        registered: true,
      });
      expect(settings).toEqual({ problem: expect.stringContaining('401: Who are you?') });
    }
    expect(service.requests).toHaveLength(15);
  });

  it('is seen to end within three seconds, and its successor is asked at once', async () => {
    const service = await plainService(ANSWERS['404']);
    const { pass, watch } = askers(service.url);
    await pass(60);
    await service.close();
    await pass(3);
    expect(watch.reading.state).toBe('silent');
    await plainService(actuator, service.port);
    await pass(1);
    expect([watch.reading.state, watch.reading.databases[0]?.name]).toEqual(['up', 'redis']);
  });
});

it('at a real registry, is asked unsampled, is shown as the registry has it, and is asked anew after a restart', async () => {
  const registry = await startApp('registry');
  onTestFinished(() => registry.stop());
  const eureka = new EurekaApi(registry.url);
  const service = await plainService(ANSWERS['a page']);
  const register = () => eureka.register('hotels', 'h1', { port: { $: service.port, '@enabled': 'true' } });
  await register();
  const app = await startApp('console', {
    'spring.config.location': join(ROOT, 'config/console.yml'),
    'eureka.client.enabled': true,
    'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
  });
  onTestFinished(() => app.stop());
  const { latest } = await listen(`${app.url}/screen/live`);
  const snapshot = () => Object.values(latest)[0];
  const hotels = () => snapshot().map.nodes.find(({ id }) => id === 'hotels');
  const times = (endpoint: string) => service.requests.filter(({ path }) => path === `/actuator/${endpoint}`).length;
  const ENDPOINTS = ['activity', 'health', 'faults', 'hystrix.stream'];

  // After its second question each asker rests for half a minute.
  await eventually(() => expect(ENDPOINTS.map(times)).toEqual([2, 2, 2, 2]));
  expect(hotels().state).toBe('up');
  for (const request of service.requests) {
    expect(request).toMatchObject({ traceparent: expect.stringMatching(/^00-\w{32}-\w{16}-00$/), 'x-b3-sampled': '0' });
  }
  await register();
  await eventually(() => expect(ENDPOINTS.map(times)).toEqual([3, 3, 3, 3]), 20_000);
  await eureka.status('PUT', 'apps/hotels/h1/status?value=OUT_OF_SERVICE');
  await eventually(() => expect(hotels().instances[0].state).toBe('down'));
  expect(service.requests).toHaveLength(12);
});
