// One sandbox of today's code, on a data folder, a settings folder and a service that the release made.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startPostgres } from '#libs/postgres';
import { eventually, tempFolder, type TestSandbox } from '#libs/testing';
import { sandboxIn } from '../support/checkout-copy.js';
import { addFlight, faresOn, getJson } from '../support/flight-page.js';
import { expectReleasedReply, pulledCheckout, readFixture, statusesOf, unpack } from './fixtures.js';

const FLIGHTS = '/api/connections/direct-flight-connections';
const FARES = '/api/costs/direct-flight-costs';

const checkout = tempFolder();
let sandbox: TestSandbox;
let gateway: string;
let greeting: string;

async function restoreCluster(folder: string): Promise<void> {
  const postgres = await startPostgres({ folder });
  const client = new pg.Client(postgres.url);
  try {
    await client.connect();
    // Left out: two commands for psql, and the column options in which that build of the server kept its own notes.
    await client.query(readFixture('dumps/postgres.sql').replace(/^\\.*|^.* SET \(pg_attver=.*/gm, ''));
    // The limiter's window was open when the dump was made.
    await client.query('UPDATE public.tarmac_rate_limits SET expire = $1', [Date.now() + 3_600_000]);
  } finally {
    await client.end().finally(() => postgres.stop());
  }
}

beforeAll(async () => {
  pulledCheckout(checkout.path);
  sandbox = await sandboxIn(checkout.path);
  gateway = sandbox.url('gateway');
  unpack('data', sandbox.data);
  await restoreCluster(join(sandbox.data, 'stores', 'postgres'));
  vi.stubEnv('POSTGRES_PORT', String(sandbox.port('postgres')));
  greeting = (await sandbox.up()).output();
});

afterAll(async () => {
  await sandbox?.remove();
  checkout.remove();
});

describe('the service that `tarmac new` made', () => {
  it('is built and started, and answers through the gateway with its settings and a call to the timetable', async () => {
    const welcome = { service: 'seats', greeting: 'Hello from the config server', flights: 4, degraded: false };
    await eventually(async () => expect(await getJson(`${gateway}/seats/`)).toEqual(welcome));
  });
});

describe('the data folder', () => {
  it('gives the same flights and fares: added, changed, and no sample that was deleted', async () => {
    await expectReleasedReply('flights', gateway, FLIGHTS);
    await expectReleasedReply('fares', gateway, FARES);
    await eventually(async () => expect(await faresOn(gateway)).toEqual(['420', 'not available', '333', '199']));
  });

  it('has flights that sort without regard to case', async () => {
    const { _embedded } = await getJson(`${gateway}${FLIGHTS}?sort=arrivalAirport,desc,ignorecase`);
    const arrivals = _embedded.directFlightConnections.map((flight) => flight.arrivalAirport);
    expect(arrivals).toEqual(['Oslo', 'Moskau', 'Moskau', 'Boston']);
  });

  it('takes new rows: the sequence steps over an id that a PUT chose, and the triggers keep the total', async () => {
    await addFlight(gateway, 'Later Air', 55);
    expect(await getJson(`${gateway}${FARES}/6`)).toMatchObject({ airline: 'Later Air', cost: 55 });
    for (const path of [FLIGHTS, FARES]) expect((await getJson(gateway + path)).page.totalElements).toBe(5);
  });

  it("goes on counting in the limiter's table, which has three of five requests", async () => {
    expect(await statusesOf(3, `${gateway}/limited`)).toEqual([200, 200, 429]);
  });

  it('knows the lesson that was passed, and lets the student finish the one under way', async () => {
    expect(greeting).toContain('A lesson is still on');
    expect(await sandbox.tarmac('lesson', 'list')).toMatch(/^ 1 .*passed$[^]*^ 8 .*on now$/m);
    expect(await sandbox.tarmac('lesson', 'check', '8')).toContain('Passed.');
  });

  it('keeps the work on that lesson when it is started again', async () => {
    expect(await sandbox.tarmac('lesson', 'start', '8')).toContain('Your earlier work on this lesson is kept');
    await sandbox.tarmac('lesson', 'restore', '8');
    const file = 'lesson/config/gateway.yml';
    expect(readFileSync(join(sandbox.data, file), 'utf8')).toBe(readFixture(`data/${file}`));
  });

  it('shows the old lines of a log with the new ones', async () => {
    const log = await sandbox.tarmac('logs', 'seats');
    expect(log).toContain('Fault d5b127 is on');
    expect(log.match(/Started seats/g)).toHaveLength(2);
  });
});

describe('the settings folder', () => {
  it('has no key that has become unknown', async () => {
    expect(await sandbox.tarmac('logs', '--tail', '2000')).not.toContain('no effect');
  });

  it('gives a value that the release encrypted, and one from a file with Windows line ends', async () => {
    expect(await getJson(`${gateway}/actuator/info`)).toMatchObject({ motto: 'Grüße aus Zürich' });
    expect((await getJson(`${gateway}/actuator/env/ribbon.ReadTimeout`)).property.value).toBe('20000');
  });

  it("has the user's route, behind the user's filter", async () => {
    const url = `${gateway}/fares/direct-flight-costs/4`;
    expect(await (await fetch(url)).json()).toMatchObject({ status: 403, message: 'Only staff may use this route' });
    expect(await (await fetch(url, { headers: { 'x-staff': 'yes' } })).json()).toMatchObject({ cost: 199 });
  });

  it('has a fault file that loads', async () => {
    await sandbox.tarmac('fault', 'load', join(sandbox.config, 'faults.yml'));
    expect(JSON.parse(await sandbox.tarmac('fault', 'list', '--json'))).toMatchObject([
      { service: 'direct-flight-cost-service', latencyMs: 20, jitterMs: 10, forMs: 3_600_000 },
      { service: 'seats', status: 418, rate: 1, seed: 1 },
    ]);
    expect(await statusesOf(1, `${gateway}/seats/`)).toEqual([418]);
    await sandbox.tarmac('fault', 'clear');
  });

  // A scenario runs against the clock, so a stall of the machine can spoil one try.
  it('has a scenario that runs, and whose expectations hold', { retry: 2 }, async () => {
    const output = await sandbox.tarmac('load', join(sandbox.config, 'scenarios', 'failing-fares.json'));
    expect(output).toMatch(/ok +No page fails[^]*ok +Fares are remembered/);
  });
});
