import { expect, it } from 'vitest';
import { readDatasource, withFirstUsable } from './connection-url.js';

const parametersOf = (url: string) =>
  readDatasource({ url }).urls.map((each) => Object.fromEntries(new URL(each).searchParams));

it.each([
  [' postgres://db/fares?application_name=a ', 'postgres://ann:p%40ss%2F%25@db/fares?application_name=a'],
  ['postgres://bob:own@[::1]/fares', 'postgres://bob:own@[::1]/fares'],
])('joins %j with the login', (url, expected) => {
  expect(readDatasource({ url, username: 'ann', password: 'p@ss/%' }).urls).toEqual([expected]);
});

it.each([
  ['', ['require', 'disable']],
  ['?sslmode=prefer', ['require', 'disable']],
  ['?sslmode=allow', ['disable', 'require']],
  ['?sslmode=require&ssl=true', ['require']],
  ['?ssl=true', ['verify-full']],
  ['?ssl', ['verify-full']],
  ['?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory', ['require']],
])('connects as JDBC does for %j', (query, modes) => {
  expect(parametersOf(`jdbc:postgresql://db/fares${query}`).map(({ sslmode }) => sslmode)).toEqual(modes);
});

it('translates the parameters that it can, names the others, and tries each host', () => {
  const url =
    'jdbc:postgresql://a:1,b/fares?sslmode=disable&currentSchema=my%20fares,public&ApplicationName=x&prepareThreshold=0';
  expect(parametersOf(url)[0]).toMatchObject({ options: '-c search_path=my\\ fares,public', application_name: 'x' });
  const { urls, ignored } = readDatasource({ url });
  expect([urls.map((each) => new URL(each).host), ignored]).toEqual([['a:1', 'b'], ['prepareThreshold']]);
});

it.each([
  'jdbc:h2:mem:fares',
  'localhost:5432',
  'postgres:///fares',
  'mysql://ann:hunter2@db/fares',
  'postgres://db/a?sslmode=yes',
])('refuses %s', (url) => {
  expect(() => readDatasource({ url })).toThrow(/^spring.datasource.url is "(?!.*hunter2).*must (look like|be one of)/);
});

it('reports a wrong password, and not that the server has no TLS', async () => {
  const datasource = { urls: ['The server does not support SSL connections', 'wrong password'], ignored: [] };
  await expect(withFirstUsable(datasource, (words) => Promise.reject(new Error(words)))).rejects.toThrow(
    'wrong password',
  );
});
