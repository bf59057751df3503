import fc from 'fast-check';
import { expect, it } from 'vitest';
import { leadsTo, linkEndOf } from './link-address.js';

it.each([
  ['http://user:p%40ss@registry:8761/eureka/', 'registry', 8761],
  ['http://zipkin/api/v2/spans?by=a@b', 'zipkin', 80],
  ['jdbc:postgresql://db/fares?sslmode=disable', 'db', 5432],
  ['postgres://me:p@ss@[::1]:9432/fares', '::1', 9432],
  ['mongodb://mongo_1/flights?tls=false', 'mongo_1', 27017],
  ['amqp://guest:guest@127.0.0.1/%2F', '127.0.0.1', 5672],
])('%s leads to %s:%i', (url, host, port) => expect(linkEndOf(url)).toEqual({ host, port }));

it.each([
  ['https://registry/eureka/', 'TLS'],
  ['postgres://db/fares?uselibpqcompat=true&sslmode=require', 'TLS'],
  ['mongodb://mongo/?TLS=true', 'TLS'],
  ['rediss://cache', 'TLS'],
  ['mongodb://a:1,b:2/flights', 'cluster'],
  ['mongodb://a/flights?replicaSet=rs0', 'cluster'],
  ['mongodb+srv://flights.example.test', 'cluster'],
  ['mongodb://%2Ftmp%2Fmongo.sock', 'no TCP address'],
  ['postgres://db/fares?host=/run/postgresql', 'no TCP address'],
])('%s takes no faults: %s', (url, words) =>
  expect(linkEndOf(url)).toEqual({ problem: expect.stringContaining(words) }),
);

it('gives an address or a problem for any text', () => {
  fc.assert(
    fc.property(fc.constantFrom('', 'http://', 'mongodb://', 'constructor://'), fc.string(), (start, rest) => {
      const end = linkEndOf(start + rest);
      expect('problem' in end || (end.host !== '' && Number.isInteger(end.port))).toBe(true);
    }),
  );
});

it('knows a connection by its port, and by its address or the name that was looked up', () => {
  expect(leadsTo({ host: 'Postgres', port: 5432 }, ['172.18.0.2', 'postgres'], 5432)).toBe(true);
  expect(leadsTo({ host: 'postgres', port: 5432 }, ['172.18.0.3', 'other'], 5432)).toBe(false);
  expect(leadsTo({ host: 'localhost', port: 8761 }, ['127.0.0.1'], 8761)).toBe(true);
  expect(leadsTo({ host: 'localhost', port: 8761 }, ['127.0.0.1'], 8762)).toBe(false);
});
