import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { silentLogger, systemClock } from '#libs/core';
import { DuplicateError, StoreUnavailableError } from '#libs/hal';
import { type Postgres, startPostgres } from '#libs/postgres';
import { eventually, freePort, tempFolder } from '#libs/testing';
import { outageContract, repositoryContract, serviceContract } from '../../../../libs/hal/test/index.js';
import { CountFares } from './migrations/count-fares.js';
import { openPostgresStore } from './postgres-store.js';

const temp = tempFolder();
const port = await freePort();
let server: Postgres;

async function createDatabase(name: string) {
  const client = new pg.Client(server.url);
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
}

beforeAll(async () => {
  server = await startPostgres({ folder: temp.path, port });
  await createDatabase('service');
});
afterAll(async () => {
  await server.stop();
  temp.remove();
});

const make = (airline: string, n: number) => ({
  airline,
  departureAirport: `From ${n}`,
  arrivalAirport: `To ${n}`,
  cost: n,
});
const SERVICE = { app: 'cost-service', path: 'direct-flight-costs', make };
const FIRST_PAGE = { number: 0, size: 20, sort: [] };

const urlOf = (database: string, on = port) => `jdbc:postgresql://127.0.0.1:${on}/${database}`;
const LOGIN = { 'spring.datasource.username': 'tarmac', 'spring.datasource.password': 'tarmac' };
const OPTIONS = {
  username: 'tarmac',
  password: 'tarmac',
  poolSize: 5,
  timeoutMs: 30_000,
  clock: systemClock,
  log: silentLogger,
};
const open = (database: string, options = {}) => openPostgresStore({ ...OPTIONS, url: urlOf(database), ...options });

repositoryContract({ make, rising: 'cost', samples: 3, open: () => open('tarmac') });
serviceContract(SERVICE, 'postgresql', () => ({
  ...LOGIN,
  'spring.datasource.url': urlOf('service'),
  'tarmac.database-timeout': '30s',
}));
outageContract(
  SERVICE,
  () => port,
  (on) => ({ ...LOGIN, 'spring.datasource.url': urlOf('service', on) }),
);

describe('PostgreSQL', () => {
  it('is migrated once when instances start together on an empty database', async () => {
    await createDatabase('together');
    const lines: string[] = [];
    const log = { ...silentLogger, info: (line: string) => lines.push(line) };
    const stores = await Promise.all([1, 2, 3, 4].map(() => open('together', { log })));
    expect(lines.filter((line) => line.startsWith('Ran the migration'))).toHaveLength(3);
    expect((await stores[0]!.repository.page(FIRST_PAGE)).items.map(({ id, fields }) => [id, fields.cost])).toEqual([
      ['1', 300],
      ['2', 277],
      ['3', 420],
    ]);
    await Promise.all(stores.map((store) => store.close()));
  });

  it('is waited for until its database has been made', async () => {
    const lines: string[] = [];
    const opening = open('late', { log: { ...silentLogger, warn: (line: string) => lines.push(line) } });
    await eventually(() => expect(lines[0]).toMatch(/^Waiting for postgresql:..tarmac:\*+@.*"late" does not exist/));
    await createDatabase('late');
    await (await opening).close();
  });

  it('is waited for only briefly when it refuses the password', async () => {
    let nowMs = 0;
    const clock = {
      ...systemClock,
      nowMs: () => nowMs,
      after: (_: number, task: () => void) => ((nowMs += 5000), task()),
    };
    const error = await open('tarmac', { password: 'p@ss/w%rd', clock }).catch((error) => error);
    expect(nowMs).toBe(10_000);
    expect(error.message).toMatch(/password authentication failed.*spring.datasource/);
    expect(error.message).not.toMatch(/p(@|%40)ss/);
  });

  it('is not mistaken for another database', async () => {
    await expect(open('', { url: 'jdbc:h2:mem:fares' })).rejects.toThrow(
      'spring.datasource.url is "jdbc:h2:mem:fares"',
    );
  });

  it('admits one of several simultaneous fares for a route', async () => {
    const store = await open('tarmac');
    const results = await Promise.allSettled(
      [1, 2, 3, 4].map((cost) => store.repository.insert({ ...make('Race', 1), cost })),
    );
    const refused = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
    expect(refused).toEqual(Array(3).fill(expect.any(DuplicateError)));
    await store.close();
  });

  it('keeps its total true, whoever writes and whatever was there before the count began', async () => {
    await createDatabase('counted');
    await (await open('counted')).close();
    const client = new pg.Client(server.url.replace(/\/tarmac$/, '/counted'));
    await client.connect();
    await new CountFares().down(client as any);
    await client.query(`DELETE FROM direct_flight_costs_migrations WHERE name LIKE 'CountFares%'`);
    await client.query('DELETE FROM direct_flight_costs WHERE id = 1');

    const store = await open('counted');
    const total = async () => (await store.repository.page(FIRST_PAGE)).total;
    expect(await total()).toBe(2);
    const sameRoute = ['50', '51'].map((id) => ({ id, fields: make('Twin', 1) }));
    expect([await store.repository.insertMissing(sameRoute), await total()]).toEqual([1, 3]);
    await client.query(`DELETE FROM direct_flight_costs WHERE airline <> 'Twin'`);
    expect(await total()).toBe(1);
    await client.query('TRUNCATE direct_flight_costs');
    expect(await total()).toBe(0);
    await Promise.all([client.end(), store.close()]);
  });

  it('is found again after it restarts', async () => {
    const store = await open('tarmac');
    const before = await store.repository.page(FIRST_PAGE);
    await server.stop();
    await expect(store.repository.page(FIRST_PAGE)).rejects.toThrow(StoreUnavailableError);
    server = await startPostgres({ folder: temp.path, port });
    expect(await store.repository.page(FIRST_PAGE)).toEqual(before);
    await store.close();
  });
});
