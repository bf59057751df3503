// What a user adds to a sandbox under Compose: services, programs, the optional servers, and settings from git.
import { cpSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { eventually, gitRepository } from '#libs/testing';
import { faresOn, getJson, LIVE_FARES } from '../support/flight-page.js';
import { kioskIsOpen, testAddedPrograms, variablesOf } from './added-programs.js';
import { ComposeProject, OWNER } from './project.js';

const CONTROLLER = 'apps/seats/src/app.controller.ts';

let project: ComposeProject;
const edit = (file: string, from: string, to: string) => {
  expect(project.read(file)).toContain(from);
  writeFileSync(project.path(file), project.read(file).replace(from, to));
};
const seatsSays = (wanted: object) =>
  eventually(async () => expect(await getJson(`${project.url('gateway')}/seats/`)).toMatchObject(wanted), 90_000);

/** Books a seat with a service of `tarmac new --db --events`, and waits until its consumer has had the event. */
async function book(service: string, passenger: string) {
  const url = `${project.url('gateway')}/${service}/`;
  const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
  const id = await eventually(async () => {
    const reply = await fetch(url, { ...request, body: JSON.stringify({ passenger, flight: 'LH400' }) });
    expect(reply.status).toBe(201);
    return ((await reply.json()) as any).id;
  }, 90_000);
  expect(await getJson(url + id)).toMatchObject({ passenger });
  await eventually(async () => expect(await project.tarmac('logs', service)).toContain(`Dear ${passenger}`));
}

beforeAll(async () => {
  project = await ComposeProject.create();
  // Before any edit, while the image is the same as the other files' and comes from the cache.
  await project.compose('build');
  writeFileSync(project.path('config/faults.yml'), 'faults: [{ service: frontend, latency: 7ms }]');
  project.env['FAULTS_FILE'] = 'config/faults.yml';
  await project.up();
});
afterAll(() => project?.remove());

it('starts with the faults of FAULTS_FILE', async () => {
  await eventually(async () => expect(await project.tarmac('fault', 'list')).toMatch(/frontend.*7 ?ms/));
  await project.tarmac('fault', 'clear');
});

testAddedPrograms(() => project);

it('runs a service as soon as `tarmac new` has made it, with the Compose file as it was', async () => {
  const file = project.read('docker-compose.yml');
  expect(await project.tarmac('new', 'seats')).toContain(`${project.url('gateway')}/seats/`);
  for (const made of [CONTROLLER, 'config/seats.yml']) expect(statSync(project.path(made)).uid).toBe(OWNER ?? 0);
  await seatsSays({ greeting: 'Hello from the config server', flights: 4 });
  expect(project.read('docker-compose.yml')).toBe(file);
});

it('kills, scales and faults that service as any other', async () => {
  await project.tarmac('kill', 'seats');
  await project.tarmac('scale', 'seats', '2');
  expect(await project.instances('seats')).toEqual(['own-services:8100 running', 'own-services:8101 running']);
  await project.tarmac('fault', 'add', 'seats', '--status', '418');
  await eventually(async () => expect((await fetch(`${project.url('gateway')}/seats/`)).status).toBe(418));
  await project.tarmac('fault', 'clear');
  await project.tarmac('scale', 'seats', '1');
  expect(await project.tarmac('logs', 'seats')).toContain('Started seats');
});

it('names the line of a mistake in it, and keeps the last build running', async () => {
  edit(CONTROLLER, 'service: NAME', 'service: NAME NAME');
  await eventually(() => expect(project.attached.output()).toMatch(/apps\/seats\/src\/app\.controller\.ts:\d+:\d+: /));
  await seatsSays({ service: 'seats' });
  edit(CONTROLLER, 'service: NAME NAME', 'service: NAME');
});

it('gives a new service a database of its own, in PostgreSQL or MongoDB, with events and database faults', async () => {
  await project.tarmac('new', 'bookings', '--db', 'postgres', '--events');
  await project.tarmac('new', 'tickets', '--db', 'mongo', '--events');
  await Promise.all([book('bookings', 'Ada'), book('tickets', 'Grace')]);
  const query = ['--username=tarmac', '--dbname=bookings', '--command=SELECT passenger FROM bookings'];
  expect(await project.compose('exec', '-T', 'postgres', 'psql', ...query)).toContain('Ada');

  await project.tarmac('fault', 'add', 'postgres', '--from', 'bookings', '--reset');
  expect((await fetch(`${project.url('gateway')}/bookings/`)).status).toBe(503);
  await project.tarmac('fault', 'clear');
  rmSync(project.path('apps/tickets'), { recursive: true });
});

it('takes up the profiles redis and rabbitmq while it runs, with no edit of a setting', async () => {
  await project.compose('--profile', 'redis', '--profile', 'rabbitmq', 'up', '--detach', '--no-recreate');
  for (const app of ['config', 'gateway', 'console']) {
    await eventually(async () => {
      const health = await getJson(`${project.url(app)}/actuator/health/bus`);
      expect(health).toMatchObject({ status: 'UP', details: { where: expect.stringMatching(/rabbit/i) } });
    }, 120_000);
  }
  await eventually(async () => {
    await fetch(`${project.url('gateway')}/limited`);
    await faresOn(project.url('gateway'));
    const keys = await project.compose('exec', '-T', 'redis', 'redis-cli', 'keys', '*');
    expect(keys).toMatch(/tarmac:fares:/);
    expect(keys).toMatch(/limited/);
  });
  edit('config/seats.yml', 'Hello from the config server', 'Hello over RabbitMQ');
  await seatsSays({ greeting: 'Hello over RabbitMQ' });
  await eventually(async () => expect(await variablesOf(project, 'kiosk')).toHaveProperty('AMQP_URL'));
  await eventually(async () => expect(await project.tarmac('logs', 'bookings')).toMatch(/rabbitmq/i));
  await book('bookings', 'Hedy');
  rmSync(project.path('apps/bookings'), { recursive: true });
});

it("keeps a BUCKET4J repository's buckets in the profile's Redis", async () => {
  edit('config/gateway.yml', '  ratelimit:\n', '  ratelimit:\n    repository: BUCKET4J_JCACHE\n');
  await eventually(async () => {
    await fetch(`${project.url('gateway')}/limited`);
    expect(await project.compose('exec', '-T', 'redis', 'redis-cli', 'keys', '*limited*')).toMatch(/-bucket/);
  });
});

it("carries one trace to Zipkin over both brokers, after an edit of two apps' settings", async () => {
  Object.assign(project.env, { ZIPKIN_KAFKA: 'kafka:9092', ZIPKIN_RABBITMQ: 'rabbitmq' });
  await project.compose(
    '--profile',
    'rabbitmq',
    '--profile',
    'kafka',
    'up',
    '--detach',
    '--no-deps',
    'kafka',
    'zipkin',
  );
  const senders = {
    gateway: 'spring.zipkin.sender.type=kafka\nspring.kafka.bootstrap-servers=kafka:9092\n',
    'direct-flight-connection-service': 'spring.zipkin.sender.type=rabbit\n',
  };
  const files = Object.entries(senders).map(([app, text]) => [project.path(`config/${app}.properties`), text] as const);
  for (const [file, text] of files) writeFileSync(file, text);
  onTestFinished(() => {
    for (const [file] of files) rmSync(file);
    for (const name of ['ZIPKIN_KAFKA', 'ZIPKIN_RABBITMQ']) delete project.env[name];
  });

  const sentTo = async (app: string) => (await getJson(`${project.url(app)}/actuator/health/zipkin`)).details.url;
  await eventually(async () => {
    expect(await sentTo('gateway')).toBe('kafka://kafka:9092/zipkin');
    expect(await sentTo('connection')).toBe('rabbitmq://rabbitmq:5672/zipkin');
    const id = (await fetch(project.url('gateway'))).headers.get('x-trace-id');
    await eventually(async () => {
      const spans = await getJson(`${project.url('zipkin')}/api/v2/trace/${id}`);
      const services = spans.map((span: any) => span.localEndpoint.serviceName);
      expect(services).toEqual(expect.arrayContaining(Object.keys(senders)));
    }, 5000);
  }, 180_000);
});

it("takes up a Spring Cloud Gateway route, and keeps the service's actuator from it", async () => {
  const file = project.path('config/gateway.properties');
  const route = {
    uri: 'lb://direct-flight-cost-service',
    'predicates[0]': 'Path=/v2/**',
    'filters[0]': 'StripPrefix=1',
  };
  writeFileSync(
    file,
    Object.entries(route)
      .map(([key, value]) => `spring.cloud.gateway.routes[0].${key}=${value}\n`)
      .join(''),
  );
  onTestFinished(() => rmSync(file));
  const status = async (path: string) => (await fetch(`${project.url('gateway')}/v2${path}`)).status;
  await eventually(async () => expect(await status('/direct-flight-costs')).toBe(200), 90_000);
  expect(await status('/actuator/health')).toBe(404);
});

it('rebuilds under `docker compose watch`: the service by itself, and the image for an app of the showcase', async () => {
  await project.attached.stop('SIGINT');
  await project.compose('--profile', '*', 'down', '--volumes', '--remove-orphans');
  await project.attach('watch', /Watch enabled/);
  await seatsSays({ service: 'seats' });
  await kioskIsOpen(project);

  edit(CONTROLLER, 'service: NAME', "service: 'saved again'");
  await seatsSays({ service: 'saved again' });
  edit('apps/frontend/src/page/flights.hbs', '<h1>', '<h1>Rebuilt ');
  await eventually(
    async () => expect(await (await fetch(project.url('gateway'))).text()).toContain('Rebuilt '),
    700_000,
  );
  await seatsSays({ service: 'saved again' });
  await kioskIsOpen(project);
}, 1_400_000);

it('dismisses the service once its folder is deleted', async () => {
  rmSync(project.path('apps/seats'), { recursive: true });
  await project.untilInstances('seats', []);
});

it('serves settings from a git repository', async () => {
  const repository = gitRepository();
  onTestFinished(() => repository.remove());
  cpSync(project.path('config'), repository.path, { recursive: true });
  const version = repository.commit({ 'frontend.yml': 'from: git' });
  cpSync(repository.path, project.path('config/repository'), { recursive: true });
  writeFileSync(project.path('config/config-server.yml'), 'spring.cloud.config.server.git.uri: /app/config/repository');
  project.makePrivate();
  await project.tarmac('stop', 'config-server');
  await project.tarmac('start', 'config-server');
  expect(await getJson(`${project.url('config')}/frontend/default`)).toMatchObject({ version });
  await eventually(async () => expect(await faresOn(project.url('gateway'))).toEqual(LIVE_FARES));
});
