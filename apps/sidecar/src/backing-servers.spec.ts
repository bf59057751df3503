import { expect, it } from 'vitest';
import { linkEndOf } from '#libs/chaos';
import { Settings } from '#libs/config';
import { backingServers, urlThrough } from './backing-servers.js';

const serversOf = (values) => Settings.of(values).derive(backingServers).current;
const LINK = { host: '127.0.0.1', port: 8102 };

it('finds none where the settings name none', () => {
  expect(serversOf({})).toEqual({});
});

it.each([
  [
    { 'spring.datasource': { url: 'jdbc:postgresql://db/fares', username: 'ann', password: 'p@ss/w%rd' } },
    { host: 'db', port: 5432 },
    'postgresql://ann:p%40ss%2Fw%25rd@127.0.0.1:8102/fares',
  ],
  [
    { 'spring.datasource.url': 'jdbc:postgresql://[::1]:9432/fares?currentSchema=own' },
    { host: '::1', port: 9432 },
    'postgresql://127.0.0.1:8102/fares?options=-c+search_path%3Down',
  ],
  [
    { 'spring.data.mongodb.uri': 'mongodb://ann:a%2Cb@mongo/flights?authSource=admin' },
    { host: 'mongo', port: 27_017 },
    'mongodb://ann:a%2Cb@127.0.0.1:8102/flights?authSource=admin',
  ],
  [
    { 'spring.redis': { host: 'cache', password: 'p@ss', database: 2 } },
    { host: 'cache', port: 6379 },
    'redis://:p%40ss@127.0.0.1:8102/2',
  ],
  [{ 'spring.rabbitmq.host': 'rabbit' }, { host: 'rabbit', port: 5672 }, 'amqp://guest:guest@127.0.0.1:8102/%2F'],
])('turns %j into a URL through a link', (values, address, url) => {
  const server = Object.values(serversOf(values)).find(Boolean);
  expect(linkEndOf(server)).toEqual(address);
  expect(urlThrough(server, LINK)).toBe(url);
});

it.each([
  ['spring.data.mongodb.uri', 'mongodb://a:1,b:2/flights'],
  ['spring.data.mongodb.uri', 'mongodb+srv://cluster.example/flights'],
  ['spring.data.mongodb.uri', 'mongodb://a/flights?replicaSet=one'],
  ['spring.data.mongodb.uri', 'mongodb://a/flights?tls=true'],
  ['spring.data.redis.url', 'rediss://cache:6380/0'],
  ['spring.datasource.url', 'postgresql://db/fares?sslmode=verify-full'],
])('leaves %s=%s as it is', (key, url) => {
  expect(Object.values(serversOf({ [key]: url }))).toContain(url);
});

it('names a URI that it cannot read, without its password', () => {
  expect(() => serversOf({ 'spring.data.mongodb.uri': 'http://ann:secret@mongo' })).toThrow(
    /^spring\.data\.mongodb\.uri is "http:\/\/ann:\*+@mongo", but must look like/,
  );
});
