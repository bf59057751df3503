// Today's apps on a MongoDB and a Redis that hold what the release wrote.
import { Redis } from 'ioredis';
import { BSON, MongoClient } from 'mongodb';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { type AppProcess, eventually, freePort, startApp, startMongo, startRedis, tempFolder } from '#libs/testing';
import type { TestMongo, TestRedis } from '#libs/testing';
import { faresOn } from '../support/flight-page.js';
import { expectReleasedReply, readFixture, statusesOf } from './fixtures.js';

let mongo: TestMongo;
let redis: TestRedis;
let timetable: AppProcess;

async function restoreMongo(uri: string): Promise<void> {
  const client = new MongoClient(uri);
  for (const [name, { indexes, documents }] of Object.entries<any>(BSON.EJSON.parse(readFixture('dumps/mongo.json')))) {
    await client.db().collection(name).insertMany(documents);
    for (const { key } of indexes) await client.db().createIndex(name, key);
  }
  await client.close();
}

/** The times in the values move along, as if the dump had been made just now. */
async function restoreRedis(port: number): Promise<void> {
  const dump = readFixture('dumps/redis.json');
  const ageMs = Date.now() - JSON.parse(dump).dumpedAtMs;
  const { keys } = JSON.parse(dump.replace(/\b\d{13}\b/g, (epochMs) => String(Number(epochMs) + ageMs)));
  const client = new Redis(port, '127.0.0.1');
  for (const [key, { type, ttlMs, value }] of Object.entries<any>(keys)) {
    if (type === 'string') await client.set(key, value);
    else if (type === 'hash') await client.hset(key, value);
    else await client.zadd(key, ...value.toReversed());
    if (ttlMs > 0) await client.pexpire(key, ttlMs);
  }
  client.disconnect();
}

async function startOnRedis(name: string, settings: object): Promise<AppProcess> {
  const server = { 'spring.data.redis.host': '127.0.0.1', 'spring.data.redis.port': redis.port };
  const app = await startApp(name, { ...server, ...settings });
  onTestFinished(() => app.stop());
  return app;
}

beforeAll(async () => {
  [mongo, redis] = await Promise.all([startMongo(), startRedis()]);
  const uri = `mongodb://127.0.0.1:${mongo.port}/flights`;
  await Promise.all([restoreMongo(uri), restoreRedis(redis.port)]);
  timetable = await startApp('connection-service', {
    'spring.data.mongodb.uri': uri,
    'tarmac.database-timeout': '30s',
  });
});

afterAll(async () => {
  await timetable?.stop();
  await Promise.all([mongo?.stop(), redis?.stop()]);
});

it("gives the same flights from MongoDB's documents, and no sample that was deleted", async () => {
  await expectReleasedReply('mongo-flights', timetable.url, '/direct-flight-connections');
});

it('recalls the fares that a frontend shared, and the one that it found gone, while the cost service is away', async () => {
  const frontend = await startOnRedis('frontend', {
    'direct-flight-connection-service.ribbon.listOfServers': timetable.url,
    'direct-flight-cost-service.ribbon.listOfServers': `127.0.0.1:${await freePort()}`,
  });
  await eventually(async () =>
    expect(await faresOn(frontend.url)).toEqual(['~ 420', 'not available', '~ 300', '~ 199']),
  );
});

it("goes on with both limiters' counts, and with a policy that was added through the API", async () => {
  const folder = tempFolder({ 'gateway.yml': readFixture('dumps/redis-gateway.yml') });
  onTestFinished(folder.remove);
  const { url } = await startOnRedis('gateway', { 'spring.config.location': folder.path });
  expect(await statusesOf(3, `${url}/limited`)).toEqual([200, 200, 429]);
  await eventually(async () =>
    expect(await (await fetch(`${url}/zuullimiterpolicy`)).json()).toMatchObject([{ permits: 3 }]),
  );
  expect(await statusesOf(2, `${url}/books`, { id: 'ada' })).toEqual([200, 403]);
});
