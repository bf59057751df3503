// Faults on the links to real stores and a real broker, whose drivers are used as they come.
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import {
  type AppProcess,
  eventually,
  serve,
  startApp,
  startMongo,
  startRabbitMq,
  startRedis,
  tempFolder,
} from '#libs/testing';

const folder = tempFolder({
  'faults.yml': 'faults:\n  - { service: mongo, from: connection-service, latency: 300ms }',
});
let mongo, redis, rabbit;

beforeAll(async () => {
  [mongo, redis, rabbit] = await Promise.all([startMongo(), startRedis(), startRabbitMq()]);
});
afterAll(async () => {
  await Promise.all([mongo?.stop(), redis?.stop(), rabbit?.stop()]);
  folder.remove();
});

async function start(name: string, settings: object) {
  const app = await startApp(name, { 'tarmac.faults.enabled': true, ...settings });
  onTestFinished(() => app.stop());
  return app;
}

const statusOf = (url: string) => fetch(url).then(async (reply) => (await reply.arrayBuffer(), reply.status));
const read = async (app: AppProcess, path: string) => (await fetch(`${app.url}/actuator/${path}`)).json() as any;
const heal = (app: AppProcess) => fetch(`${app.url}/actuator/faults`, { method: 'DELETE' });
const hits = async (app: AppProcess) => (await read(app, 'faults')).faults[0].hits;

async function add(app: AppProcess, fault: object) {
  const reply = await fetch(`${app.url}/actuator/faults`, { method: 'POST', body: JSON.stringify(fault) });
  expect(reply.status).toBe(201);
}

it('MongoDB: latency from a file slows the timetable, a black hole and a reset fail it, and healing restores it', async () => {
  const app = await start('connection-service', {
    'spring.data.mongodb.uri': `mongodb://localhost:${mongo.port}/flights`,
    'tarmac.database-timeout': '2s',
    'tarmac.faults.file': `${folder.path}/faults.yml`,
  });
  const timetable = () => statusOf(`${app.url}/direct-flight-connections`);
  expect(app.output()).toContain(`MongoDB at mongodb://localhost:${mongo.port}/flights`);
  await eventually(async () => {
    const startMs = performance.now();
    expect(await timetable()).toBe(200);
    expect(performance.now() - startMs).toBeGreaterThan(290);
  });
  for (const kind of ['black-hole', 'reset']) {
    await heal(app);
    await add(app, { service: 'mongo', kind });
    expect(await timetable()).toBe(503);
    expect(await hits(app)).toBeGreaterThan(0);
    await heal(app);
    await eventually(async () => expect(await timetable()).toBe(200));
  }
});

it("Redis: the gateway's limiter waits for a slow link, lets requests pass while it is reset, and counts again", async () => {
  const service = await serve((_request, response) => response.end());
  onTestFinished(() => service.close());
  const app = await start('gateway', {
    'zuul.routes.books.url': service.url,
    'zuul.ratelimit.enabled': true,
    'zuul.ratelimit.repository': 'REDIS',
    'zuul.ratelimit.store-timeout': '30s',
    'zuul.ratelimit.default-policy-list[0].limit': 1000,
    'spring.data.redis.host': '127.0.0.1',
    'spring.data.redis.port': redis.port,
  });
  async function isCounted() {
    const { status, headers } = await fetch(`${app.url}/books/a`);
    expect(status).toBe(200);
    return [...headers.keys()].some((name) => name.startsWith('x-ratelimit-remaining'));
  }
  await eventually(async () => expect(await isCounted()).toBe(true));
  await add(app, { service: 'redis', latency: '200ms' });
  const startMs = performance.now();
  expect(await isCounted()).toBe(true);
  expect(performance.now() - startMs).toBeGreaterThan(190);
  await heal(app);
  await add(app, { service: 'redis', kind: 'reset' });
  expect(await isCounted()).toBe(false);
  await heal(app);
  await eventually(async () => expect(await isCounted()).toBe(true));
});

it('RabbitMQ: a reset takes an app off the bus, and it joins again after healing', async () => {
  const app = await start('trace-store', { 'spring.cloud.bus.enabled': true, ...rabbit.settings });
  const becomes = (status: string) =>
    eventually(async () => expect((await read(app, 'health')).components.bus.status).toBe(status));
  await becomes('UP');
  await add(app, { service: 'rabbitmq', kind: 'reset' });
  await becomes('UNKNOWN');
  await eventually(async () => expect(await hits(app)).toBeGreaterThan(1));
  await heal(app);
  await becomes('UP');
});
