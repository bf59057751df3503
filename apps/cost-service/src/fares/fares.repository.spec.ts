import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { systemClock } from '#libs/core';
import { DuplicateError, StoreUnavailableError } from '#libs/hal';
import { AppIdentity, Lifecycle, Links, Logs, testSettings } from '#libs/nest';
import { PostgresConnector } from '#libs/nest/typeorm';
import { type Postgres, startPostgres } from '#libs/postgres';
import { eventually, freePort, tempFolder } from '#libs/testing';
import {
  ODD_NAMES,
  openStore,
  outageContract,
  repositoryContract,
  serviceContract,
} from '../../../../libs/nest/hal/test/index.js';
import { AppModule } from '../app.module.js';
import { CountFares } from '../database/migrations/count-fares.js';
import { PostgresConfig } from '../database/postgres-config.js';
import { FARES } from './fare.js';
import { FaresRepository } from './fares.repository.js';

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
const open = (database: string, lines?: string[]) =>
  openStore(AppModule, FaresRepository, { ...LOGIN, 'spring.datasource.url': urlOf(database) }, lines);
async function configure(settings: object, clock = systemClock) {
  const all = testSettings({ ...LOGIN, ...settings });
  const logs = new Logs('test', clock, () => {});
  const app = new AppIdentity(all, { name: 'test' });
  const connector = new PostgresConnector(all, app, new Lifecycle(), clock, new Links(all, logs), logs);
  return new PostgresConfig(all, connector, logs).createTypeOrmOptions();
}

repositoryContract({ resource: FARES, make, rising: 'cost', samples: 3, open: () => open('tarmac') });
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

describe('a search', () => {
  let store: Awaited<ReturnType<typeof open>>;
  const find = (...examples: object[]) => store.repository.findLike(examples, 100);
  const add = async (...names: string[]) => {
    const fares = [];
    for (const [variant, name] of names.entries()) fares.push(await store.repository.insert(make(name, variant)));
    return fares;
  };
  beforeAll(async () => {
    await createDatabase('searched');
    store = await open('searched');
  });
  afterAll(() => store.close());

  it('treats any text as text', async () => {
    for (const fare of await add(...ODD_NAMES)) {
      expect(await find({ airline: fare.airline })).toEqual([fare]);
      expect(await store.repository.findByRoute(fare)).toEqual(fare);
    }
  });

  it('finds exact matches of any example, each once', async () => {
    const [acme, , other, acmeAgain] = await add('Acme', 'acme', 'Other', 'Acme');
    expect(await find({ airline: 'Acme' })).toEqual([acme, acmeAgain]);
    expect(await find(make('Acme', 3), { airline: 'Other' }, make('Other', 2))).toEqual([other, acmeAgain]);
    expect(await find(make('Other', 0))).toEqual([]);
    expect(await find()).toEqual([]);
    expect(await store.repository.findByRoute(make('Other', 0))).toBeNull();
    expect(await store.repository.findLike([{ airline: 'Acme' }], 1)).toEqual([acme]);
  });
});

describe('PostgreSQL', () => {
  it('is migrated once when instances start together on an empty database', async () => {
    await createDatabase('together');
    const lines: string[] = [];
    const stores = await Promise.all([1, 2, 3, 4].map(() => open('together', lines)));
    expect(lines.filter((line) => line.includes('Ran the migration'))).toHaveLength(3);
    expect((await stores[0]!.repository.page(FIRST_PAGE)).items.map(({ id, cost }) => [id, cost])).toEqual([
      ['1', 300],
      ['2', 277],
      ['3', 420],
    ]);
    await Promise.all(stores.map((store) => store.close()));
  });

  it('is waited for until its database has been made', async () => {
    const lines: string[] = [];
    const opening = open('late', lines);
    await eventually(() =>
      expect(lines.join('')).toMatch(/Waiting for postgresql:..tarmac:\*+@.*"late" does not exist/),
    );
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
    const settings = { 'spring.datasource.url': urlOf('tarmac'), 'spring.datasource.password': 'p@ss/w%rd' };
    const error = await configure(settings, clock).catch((error) => error);
    expect(nowMs).toBe(10_000);
    expect(error.message).toMatch(/password authentication failed.*spring.datasource/);
    expect(error.message).not.toMatch(/p(@|%40)ss/);
  });

  it('is not mistaken for another database', async () => {
    await expect(configure({ 'spring.datasource.url': 'jdbc:h2:mem:fares' })).rejects.toThrow(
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
    const sameRoute = ['50', '51'].map((id) => ({ id, ...make('Twin', 1) }));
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
