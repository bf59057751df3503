import { expect, it } from 'vitest';
import { connectionUrl } from './connection-url.js';

it.each([
  ['jdbc:postgresql://db:5432/fares', 'postgresql://ann:p%40ss%2F%25@db:5432/fares'],
  [' postgres://db/fares?sslmode=require ', 'postgres://ann:p%40ss%2F%25@db/fares?sslmode=require'],
  ['postgres://bob:own@[::1]/fares', 'postgres://bob:own@[::1]/fares'],
])('joins %j with the login', (url, expected) => {
  expect(connectionUrl({ url, username: 'ann', password: 'p@ss/%' }).href).toBe(expected);
});

it.each(['jdbc:h2:mem:fares', 'localhost:5432', 'postgres:///fares', 'mysql://ann:hunter2@db/fares'])(
  'refuses %s',
  (url) => {
    expect(() => connectionUrl({ url })).toThrow(/^spring.datasource.url is "(?!.*hunter2).*must look like/);
  },
);
