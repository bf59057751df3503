// Services as `tarmac new --db --events` makes them, as real processes against real servers.
import { join } from 'node:path';
import { connect } from 'amqplib';
import { MongoClient } from 'mongodb';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startPostgres } from '#libs/postgres';
import * as testing from '#libs/testing';
import { cableTo, eventually, freePort, launchApp, startApp, startProcess, untilStarted } from '#libs/testing';
import { copyCheckout } from '../support/checkout-copy.js';

const temp = testing.tempFolder({ 'served/application.yml': '' });
const checkout = join(temp.path, 'my checkout');
const running: { stop(): Promise<void> }[] = [];
const kept = <T extends { stop(): Promise<void> }>(started: T): T => (running.push(started), started);
afterAll(() => Promise.all(running.map((each) => each.stop())).finally(temp.remove));

let postgres, mongo, rabbit, traceStore, configServer;
beforeAll(async () => {
  const hub = {
    'spring.cloud.bus.enabled': true,
    'spring.cloud.config.server.native.search-locations': join(temp.path, 'served'),
  };
  const servers = Promise.all(
    [
      startPostgres({ folder: join(temp.path, 'postgres') }),
      testing.startMongo(),
      testing.startRabbitMq(),
      startApp('trace-store'),
      startApp('config-server', hub),
    ].map((starting: Promise<any>) => starting.then(kept)),
  );
  copyCheckout(checkout);
  for (const args of ['new sql-seats --db postgres --events', 'new doc-seats --db mongo --events', 'build']) {
    const command = startProcess(process.execPath, ['bin/tarmac.mjs', ...args.split(' ')], { cwd: checkout });
    expect(await command.exited, command.output()).toBe(0);
  }
  [postgres, mongo, rabbit, traceStore, configServer] = await servers;
});

const offers = (postgresPort = postgres.port, mongoPort = mongo.port) => ({
  'tarmac.offered.spring.datasource.url': `jdbc:postgresql://127.0.0.1:${postgresPort}/tarmac`,
  'tarmac.offered.spring.datasource.username': 'tarmac',
  'tarmac.offered.spring.datasource.password': 'tarmac',
  'tarmac.offered.spring.data.mongodb.uri': `mongodb://127.0.0.1:${mongoPort}/tarmac`,
});

async function start(name: string, settings: object) {
  const port = await freePort();
  const traced = {
    'spring.zipkin.enabled': true,
    'spring.zipkin.base-url': traceStore.url,
    'spring.sleuth.sampler.probability': 1,
  };
  const all = {
    'server.port': port,
    'tarmac.faults.enabled': true,
    'tarmac.database-timeout': '2s',
    ...traced,
    ...settings,
  };
  const app = kept(launchApp(join(checkout, 'dist/apps', name, 'src/main.js'), all));
  await untilStarted(name, app, /Started /, 80_000);
  async function call(method: string, path: string, body?: object) {
    const sent = body && { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    const reply = await fetch(`http://127.0.0.1:${port}${path}`, { method, ...sent });
    return { status: reply.status, headers: reply.headers, body: (await reply.json()) as any };
  }
  return {
    ...app,
    call,
    book: (passenger: string) => call('POST', '/', { passenger, flight: 'LH400' }),
    health: async () => (await call('GET', '/actuator/health')).body,
    /** Whom its consumer has written to. */
    mails: () => [...app.output().matchAll(/Dear (\w+),/g)].map(([, passenger]) => passenger),
  };
}

async function spansOf({ headers }) {
  const spans = await (await fetch(`${traceStore.url}/api/v2/trace/${headers.get('x-trace-id')}`)).json();
  return spans as any[];
}

async function rowsOf(database: string, sql: string) {
  const client = new pg.Client(postgres.url.replace(/tarmac$/, database));
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

async function passengersIn(database: string) {
  const client = new MongoClient(`mongodb://127.0.0.1:${mongo.port}/${database}`);
  return client
    .db()
    .collection('bookings')
    .distinct('passenger')
    .finally(() => client.close());
}

describe('PostgreSQL', () => {
  it('gets one database and one migration from three instances that start at once', async () => {
    const apps = await Promise.all([1, 2, 3].map(() => start('sql-seats', offers())));
    const logs = apps.map((app) => app.output()).join('');
    expect([/Made the database sql_seats/g, /Ran the migration/g].map((line) => logs.match(line)?.length)).toEqual([
      1, 1,
    ]);
    expect(logs).not.toMatch(/WARN|ERROR/);
    const { body } = await apps[0].book("O'Hara");
    expect((await apps[2].call('GET', `/${body.id}`)).body).toEqual(body);
    expect(await rowsOf('sql_seats', 'SELECT passenger FROM bookings')).toEqual([{ passenger: "O'Hara" }]);
    await Promise.all(apps.map((app) => app.stop()));
  });

  it("uses a database of the user's as it is named, and stops at a migration that fails", async () => {
    await rowsOf('tarmac', 'CREATE TABLE bookings (mine text)');
    await expect(start('sql-seats', { ...offers(), 'spring.datasource.url': postgres.url })).rejects.toThrow(
      /\/tarmac: relation "bookings" already exists\. A migration has failed/,
    );
  });
});

describe.concurrent.for([
  { name: 'sql-seats', link: 'postgres', system: 'postgresql', write: 'insert bookings', read: 'select bookings' },
  { name: 'doc-seats', link: 'mongo', system: 'mongodb', write: 'insertone bookings', read: 'find bookings' },
])('a service on $link', ({ name, link, system, write, read }) => {
  it('starts without its database, is traced, takes faults, and recovers each time', async ({
    expect,
    onTestFinished,
  }) => {
    const cable = await cableTo((link === 'mongo' ? mongo : postgres).port);
    onTestFinished(cable.cut);
    cable.cut();
    const app = await start(name, offers(cable.port, cable.port));
    const isDown = async () => {
      const [reply, health] = await Promise.all([app.book('Nobody'), app.health()]);
      expect([reply.status, reply.headers.get('retry-after'), health.status]).toEqual([503, '1', 'DOWN']);
      return reply;
    };
    const recovers = () =>
      eventually(async () =>
        expect([(await app.book('Ada')).status, (await app.health()).status]).toEqual([201, 'UP']),
      );
    await isDown();
    await cable.mend();
    await recovers();

    for (const [reply, step] of [
      [await app.book('Bo'), write],
      [await app.call('GET', '/'), read],
    ] as const) {
      const span = { name: step, kind: 'CLIENT', remoteEndpoint: { serviceName: system, port: cable.port } };
      await eventually(async () =>
        expect((await spansOf(reply)).filter(({ name }) => name === step)).toMatchObject([span]),
      );
      expect(JSON.stringify(await spansOf(reply))).not.toContain('LH400');
    }

    for (const fault of [
      { kind: 'database' },
      { kind: 'black-hole', service: link },
      { kind: 'reset', service: link },
    ]) {
      expect(await app.call('POST', '/actuator/faults', fault)).toMatchObject({ status: 201 });
      const failed = await isDown();
      await app.call('DELETE', '/actuator/faults');
      await recovers();
      await eventually(async () =>
        expect((await spansOf(failed)).find(({ kind }) => kind === 'CLIENT').tags.error).toMatch(/not available/),
      );
    }
    const counts = (await app.call('GET', '/actuator/activity')).body.databases[system];
    expect([counts.failed >= 4, counts.total > counts.failed]).toEqual([true, true]);
    if (link === 'mongo') expect(await passengersIn('doc_seats')).toEqual(expect.arrayContaining(['Ada', 'Bo']));
    await app.stop();
  });
});

describe.for(['hub', 'rabbitmq'])('events through %s', (system) => {
  let cable, first, second, other, settings;
  const joined = async (name: string, more = {}) => {
    const app = await start(name, { ...settings, ...more });
    await eventually(async () => expect((await app.health()).components.events.status).toBe('UP'));
    return app;
  };
  beforeAll(async () => {
    cable = await cableTo((system === 'hub' ? configServer : rabbit).port);
    const via = (port: number) =>
      system === 'hub'
        ? { 'spring.cloud.config.enabled': true, 'spring.cloud.config.uri': `http://127.0.0.1:${port}` }
        : { ...rabbit.settings, 'spring.rabbitmq.port': port };
    settings = { ...offers(), ...via((system === 'hub' ? configServer : rabbit).port) };
    [first, second, other] = await Promise.all([
      joined('sql-seats'),
      joined('sql-seats'),
      joined('doc-seats', via(cable.port)),
    ]);
    return () => Promise.all([first, second, other].map((app) => app.stop())).finally(cable.cut);
  });

  it('reach one instance of each service, within the trace of their request', async () => {
    const replies = [];
    for (const passenger of ['A', 'B', 'C', 'D']) replies.push(await first.book(passenger));
    await eventually(() =>
      expect([[...first.mails(), ...second.mails()].sort(), other.mails().sort()]).toEqual([[...'ABCD'], [...'ABCD']]),
    );
    expect([first.mails().length > 0, second.mails().length > 0]).toEqual([true, true]);
    await eventually(async () => {
      const spans = await spansOf(replies[0]);
      const { id } = spans.find(({ kind }) => kind === 'PRODUCER');
      const consumers = spans.filter(({ kind, parentId }) => kind === 'CONSUMER' && parentId === id);
      expect(consumers.map(({ localEndpoint }) => localEndpoint.serviceName).sort()).toEqual([
        'doc-seats',
        'sql-seats',
      ]);
    });
    const counted = { system, destination: 'booking.created', total: 4, failed: 0 };
    expect((await first.call('GET', '/actuator/activity')).body.messaging).toContainEqual({
      ...counted,
      direction: 'publish',
    });
    expect((await other.call('GET', '/actuator/activity')).body.messaging).toContainEqual({
      ...counted,
      direction: 'consume',
    });
  });

  it('wait for a consumer that is cut off, and are named when its own are lost', async () => {
    cable.cut();
    await eventually(async () =>
      expect(await other.health()).toMatchObject({ components: { events: { status: 'UNKNOWN' } } }),
    );
    expect([(await first.book('Waiting')).status, (await other.book('Lost')).status]).toEqual([201, 201]);
    await eventually(() => expect(other.output()).toContain('has not confirmed an event booking.created'));
    await cable.mend();
    await eventually(() => expect(other.mails()).toContain('Waiting'));
    await other.book('Later');
    await eventually(() => expect([...first.mails(), ...second.mails()]).toContain('Later'));
    expect([first, second, other].flatMap((app) => app.mails())).not.toContain('Lost');
  });

  if (system === 'hub') return;
  it('may come bare from any program, and a bad one is dropped after three tries', async () => {
    const connection = await connect(`amqp://127.0.0.1:${rabbit.port}`);
    onTestFinished(() => connection.close());
    const channel = await connection.createChannel();
    const good = { id: crypto.randomUUID(), passenger: 'Bare', flight: 'LH400' };
    for (const body of [JSON.stringify({ ...good, seats: 0 }), '{', JSON.stringify(good)])
      channel.publish('tarmac.events', 'booking.created', Buffer.from(body));
    await eventually(() => {
      expect(other.output()).toMatch(/is dropped, as it failed 3 times: seats: /);
      expect(other.output()).toMatch(/is dropped, as it failed 3 times: it is not JSON/);
    });
    expect(other.mails().filter((passenger) => passenger === 'Bare')).toHaveLength(1);
    await other.stop();
    expect(await channel.checkQueue('tarmac.events.doc-seats')).toMatchObject({ messageCount: 0, consumerCount: 0 });
  });
});
