import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type Postgres, startPostgres } from '#libs/postgres';
import { eventually, tempFolder } from '#libs/testing';
import { type Pair, startPair } from '../../../test/limited-pair.js';

const folder = tempFolder();
let postgres: Postgres;
let pair: Pair;

beforeAll(async () => {
  [postgres, pair] = await Promise.all([
    startPostgres({ folder: folder.path }),
    startPair({ 'tarmac.faults.enabled': true }),
  ]);
});
afterAll(async () => {
  await pair.stop();
  await postgres.stop();
  folder.remove();
});

const configure = (prefix: string, policy: object, more: object = {}) =>
  pair.configure({
    'zuul.ratelimit.enabled': true,
    'zuul.ratelimit.repository': 'JPA',
    'zuul.ratelimit.store-timeout': '30s',
    'zuul.ratelimit.key-prefix': prefix,
    'spring.datasource.url': `jdbc:postgresql://127.0.0.1:${postgres.port}/tarmac`,
    'spring.datasource.username': 'tarmac',
    'spring.datasource.password': 'tarmac',
    ...Object.fromEntries(
      Object.entries(policy).map(([key, value]) => [`zuul.ratelimit.default-policy-list[0].${key}`, value]),
    ),
    ...more,
  });

async function query(text: string) {
  const client = new pg.Client(postgres.url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

it('admits exactly the limit between two gateways, from the moment that they make the table', async () => {
  await configure('burst', { limit: 25, 'refresh-interval': '1h' });
  expect(await pair.burst(80, '/books/a')).toEqual({ 200: 25, 429: 55 });
});

it('shares a quota', async () => {
  await configure('quota', { quota: '100ms', 'refresh-interval': '1h' });
  expect((await pair.first.send('/books/slow')).status).toBe(200);
  expect((await pair.second.send('/books/a')).status).toBe(429);
});

it('stands in for a data grid, in a table that is made only then', async () => {
  expect(await query("SELECT to_regclass('tarmac_rate_buckets') AS name")).toEqual([{ name: null }]);
  const grid = { 'zuul.ratelimit.repository': 'BUCKET4J_JCACHE', 'zuul.ratelimit.bucket4j-store': 'JPA' };
  await configure('grid', { limit: 25, 'refresh-interval': '1d' }, grid);
  expect(await pair.burst(60, '/books/a')).toEqual({ 200: 25, 429: 35 });
  expect(pair.first.output()).toMatch(/BUCKET4J_JCACHE .* in PostgreSQL, which is shared/);
  await query('DROP TABLE tarmac_rate_buckets');
  await eventually(async () => {
    await pair.burst(2, '/books/a');
    expect(await query('SELECT key FROM tarmac_rate_buckets')).toEqual([
      { key: expect.stringMatching(/^grid:.*-bucket$/) },
    ]);
  });
});

it('goes on from the rows that it finds, and starts anew when one has expired', async () => {
  await configure('stored', { limit: 1, type: 'origin' });
  await query(
    `INSERT INTO tarmac_rate_limits (key, points, expire) VALUES ('stored:books:127.0.0.1:9e06e189', 1, ${Date.now() + 600_000})`,
  );
  expect((await pair.first.send('/books/a')).status).toBe(429);
  await query('UPDATE tarmac_rate_limits SET expire = 1');
  expect((await pair.second.send('/books/a')).status).toBe(200);
});

it('counts keys that PostgreSQL could not hold', async () => {
  await configure('odd', { limit: 1, type: 'url', 'refresh-interval': '1h' });
  expect(await pair.burst(4, `/books/%2500'${'x'.repeat(3000)}`)).toEqual({ 200: 1, 429: 3 });
});

it('lets requests pass uncounted at the one gateway whose link to the database is reset', async () => {
  await configure('link', { limit: 100, 'refresh-interval': '1h' });
  const counted = async () => (await query("SELECT points FROM tarmac_rate_limits WHERE key LIKE 'link:%'"))[0].points;
  const fault = (method, body?) => fetch(`${pair.first.url}/actuator/faults`, { method, body });
  await pair.burst(2, '/books/a');
  expect((await fault('POST', '{"service": "postgres", "kind": "reset", "direction": "upstream"}')).status).toBe(201);
  expect(await pair.burst(2, '/books/a').finally(() => fault('DELETE'))).toEqual({ 200: 2 });
  expect(await counted()).toBe(3);
  await eventually(async () => {
    await pair.first.send('/books/a');
    expect(await counted()).toBe(4);
  });
});

it('lets requests pass while the database is away, and counts again when it is back', async () => {
  await configure('outage', { limit: 0 });
  await postgres.stop();
  expect(await pair.burst(4, '/books/a')).toEqual({ 200: 4 });
  expect((await pair.first.send('/actuator/health')).json.status).toBe('UP');
  postgres = await startPostgres({ folder: folder.path, port: postgres.port });
  await query('DROP TABLE tarmac_rate_limits');
  await eventually(async () => expect(await pair.burst(4, '/books/a')).toEqual({ 429: 4 }));
});
