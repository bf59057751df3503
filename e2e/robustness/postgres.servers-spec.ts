// The embedded PostgreSQL at its limits, and the cost service on servers as JDBC URLs describe them.
import { appendFileSync, chmodSync, chownSync, copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { datasourceSettings, Settings } from '#libs/config';
import { type Postgres, startPostgres } from '#libs/postgres';
import { MOST_INSTANCES } from '#libs/sandbox';
import { bundleOf, eventually, launchApp, ROOT, startApp, tempFolder } from '#libs/testing';

const temp = tempFolder();
let server: Postgres;
beforeAll(async () => void (server = await startPostgres({ folder: temp.path })));
afterAll(() => server.stop().then(temp.remove));

async function connected() {
  const client = new pg.Client(server.url);
  onTestFinished(() => client.end());
  await client.connect();
  return client;
}

const withParameters = (parameters: string) => ({
  'spring.datasource.url': `jdbc:postgresql://127.0.0.1:${server.port}/tarmac?user=tarmac&password=tarmac&${parameters}`,
});

async function usesTls(parameters: string) {
  const app = await startApp('cost-service', withParameters(`ApplicationName=probe&${parameters}`));
  try {
    expect((await fetch(`${app.url}/direct-flight-costs`)).status).toBe(200);
    const sql =
      "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'probe'";
    return (await (await connected()).query(sql)).rows.map(({ ssl }) => ssl);
  } finally {
    await app.stop();
  }
}

it('has room for the pools of the most instances that a sandbox runs, and as many again', async () => {
  const { maximumPoolSize } = Settings.of({}).bind(datasourceSettings).hikari;
  const clients = [];
  while (clients.length < 2 * MOST_INSTANCES * maximumPoolSize) clients.push(await connected());
  expect((await clients[0].query('SELECT count(*)::int FROM pg_stat_activity WHERE usename = user')).rows).toEqual([
    { count: 200 },
  ]);
});

it('is used without TLS under sslmode=prefer when it has none', async () =>
  expect(await usesTls('sslmode=prefer')).toEqual([false]));

it('keeps the fares in currentSchema, and names a parameter without effect', async () => {
  const client = await connected();
  await client.query('CREATE SCHEMA fares');
  const app = await startApp('cost-service', withParameters('currentSchema=fares&prepareThreshold=0'));
  onTestFinished(() => app.stop());
  await client.query('SET search_path = fares; DELETE FROM direct_flight_costs');
  expect((await (await fetch(`${app.url}/direct-flight-costs`)).json()).page.totalElements).toBe(0);
  expect(app.output()).toContain('have no effect: prepareThreshold');
});

describe('with a self-signed certificate', () => {
  beforeAll(async () => {
    await server.stop();
    const data = join(temp.path, 'data');
    for (const [kind, name] of [
      ['cert', 'server.crt'],
      ['key', 'server.key'],
    ]) {
      copyFileSync(join(ROOT, `apps/gateway/test/fixtures/localhost-${kind}.pem`), join(data, name));
      chownSync(join(data, name), statSync(data).uid, statSync(data).gid);
      chmodSync(join(data, name), 0o600);
    }
    appendFileSync(join(data, 'postgresql.conf'), 'ssl = on\n');
    server = await startPostgres({ folder: temp.path });
  });

  it.each([
    ['sslmode=require', true],
    ['sslmode=prefer', true],
    ['sslmode=disable', false],
  ])('%s uses TLS: %s', async (parameters, isUsed) => expect(await usesTls(parameters)).toEqual([isUsed]));

  it('is not trusted under ssl=true', async () => {
    const app = launchApp(bundleOf('cost-service'), { 'server.port': 0, ...withParameters('ssl=true') });
    onTestFinished(() => app.stop());
    await eventually(() => expect(app.output()).toMatch(/self.signed certificate/));
    expect(app.output()).not.toContain('Started ');
  });
});
