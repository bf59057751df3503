// The Spring Boot example joins a whole sandbox, with RabbitMQ as the bus.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type AppProcess, EurekaApi, eventually, startJava, startRabbitMq, TestSandbox } from '#libs/testing';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { useLongTimeouts } from '../e2e/support/long-timeouts.js';

const sandbox = await TestSandbox.create();
useLongTimeouts(sandbox);
const registry = new EurekaApi(sandbox.url('registry'));
const quoteUrl = `${sandbox.url('gateway')}/booking-service/quote?airline=Lufthansa&from=Frankfurt&to=Moskau`;
let rabbit: Awaited<ReturnType<typeof startRabbitMq>>;
let booking: AppProcess;

const getJson = async (url: string): Promise<any> =>
  (await fetch(url, { headers: { accept: 'application/json' } })).json();

beforeAll(async () => {
  rabbit = await startRabbitMq();
  vi.stubEnv('SPRING_RABBITMQ_HOST', '127.0.0.1');
  vi.stubEnv('SPRING_RABBITMQ_PORT', String(rabbit.port));
  await sandbox.up();
  booking = await startJava('booking-service', {
    'spring.profiles.active': 'bus',
    'spring.cloud.config.uri': sandbox.url('config-server'),
    'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
    'management.zipkin.tracing.endpoint': `${sandbox.url('trace-store')}/api/v2/spans`,
  });
}, 400_000);
afterAll(async () => {
  await booking?.stop('SIGKILL');
  await sandbox.remove().finally(() => rabbit?.stop());
});

it('registers, with the lease that the config server gave it', async () => {
  await eventually(async () => {
    const { application } = await getJson(`${registry.url}/eureka/apps/BOOKING-SERVICE`);
    expect(application.instance).toMatchObject([
      { status: 'UP', port: { $: booking.port }, leaseInfo: { renewalIntervalInSecs: 2 } },
    ]);
  });
});

it('is routed by the gateway, calls the cost service, and adds the fee from the config server', async () => {
  await eventually(async () => expect(await getJson(quoteUrl)).toEqual({ fare: 420, fee: 15, total: 435 }));
  expect((await fetch(quoteUrl.replace('Lufthansa', 'Nobody'))).status).toBe(404);
});

it('appears in one trace, between the gateway and the cost service', async () => {
  const traceId = (await fetch(quoteUrl)).headers.get('x-trace-id');
  await eventually(async () => {
    const spans: any[] = await getJson(`${sandbox.url('trace-store')}/api/v2/trace/${traceId}`);
    const path: string[] = [];
    let span = spans.find(({ remoteEndpoint }) => remoteEndpoint?.serviceName === 'postgresql');
    while (span) {
      path.unshift(`${span.localEndpoint.serviceName} ${span.kind}`);
      const { id, parentId, shared } = span;
      const halves = spans.filter((other) => (shared ? other.id === id && !other.shared : other.id === parentId));
      span = halves.find((half) => half.shared) ?? halves[0];
    }
    expect(path).toEqual([
      'gateway SERVER',
      'gateway CLIENT',
      'booking-service SERVER',
      'booking-service CLIENT',
      'direct-flight-cost-service SERVER',
      'direct-flight-cost-service CLIENT',
    ]);
  });
});

it('is refreshed over RabbitMQ when its file is saved, and says so', async () => {
  writeFileSync(join(sandbox.config, 'booking-service.yml'), 'booking:\n  fee: 30\n');
  await eventually(async () => expect(await getJson(quoteUrl)).toEqual({ fare: 420, fee: 30, total: 450 }));
  await eventually(async () => {
    const { events } = await getJson(`${sandbox.url('config-server')}/actuator/busevents`);
    expect(events.flatMap(({ acks }: any) => acks)).toContainEqual(expect.stringMatching(/^booking-service:/));
  });
});

it('registers again after the registry has restarted empty', async () => {
  await sandbox.tarmac('kill', 'registry');
  await sandbox.tarmac('start', 'registry');
  await eventually(async () => expect(Object.values(await registry.statuses('BOOKING-SERVICE'))).toEqual(['UP']));
  // Spring may have read the registry before the cost service was back in it, and its balancer keeps a list for 35 s.
  await eventually(async () => expect(await getJson(quoteUrl)).toMatchObject({ fare: 420 }), 90_000);
});

it('cancels its lease when it stops', async () => {
  await booking.stop();
  expect(await registry.statuses('BOOKING-SERVICE')).toEqual({});
  expect(await (await fetch(registry.url)).text()).toMatch(/booking-service:\d+<small>left/);
});
