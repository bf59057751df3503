import { Controller, Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ClientProxyFactory, EventPattern, Payload } from '@nestjs/microservices';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { Bus, Settings, TarmacModule } from '#libs/nest';
import { type AppProcess, cableTo, eventually, freePort, serve, startApp, tempFolder } from '#libs/testing';
import { startInstance } from '../../../libs/nest/bus/test/instances.js';

const folder = tempFolder({ 'application.yml': 'shared: 0', 'fares.yml': 'price: 0' });
const SECRETS = { 'spring.security.user.password': 'pw', 'tarmac.control.token': 'tk' };
const headers = { authorization: `Basic ${btoa('user:pw')}`, 'x-tarmac-token': 'tk' };
let port: number;
let server: AppProcess;

async function startServer(more = {}) {
  const own = {
    'server.port': port,
    'spring.cloud.bus.enabled': true,
    'spring.cloud.config.server.native.search-locations': folder.path,
  };
  server = await startApp('config-server', { ...own, ...SECRETS, ...more });
}

async function instance(name, ownPort, more = {}, status = 'UP') {
  const client = {
    'spring.cloud.config.uri': server.url,
    'spring.cloud.config.password': 'pw',
    'tarmac.control.token': 'tk',
  };
  const started = await startInstance(name, ownPort, { ...client, ...more });
  onTestFinished(() => started.bus.stop());
  await started.becomes(status);
  return started;
}

const post = (path, body?) => fetch(server.url + path, { method: 'POST', headers, body: body && JSON.stringify(body) });
const latestEvent = async () =>
  ((await (await fetch(`${server.url}/actuator/busevents`, { headers })).json()) as any).events[0];
const confirmedBy = (...ids) =>
  eventually(async () => expect((await latestEvent()).acks.map((id) => id.replace(/:\w+$/, '')).sort()).toEqual(ids));

beforeAll(async () => {
  port = await freePort();
  await startServer();
});
afterAll(async () => {
  await server?.stop();
  folder.remove();
});

it('carries busrefresh, busenv and /monitor to their destinations, and brings back the acks', async () => {
  const [first, second, seats] = [await instance('fares', 1), await instance('fares', 2), await instance('seats', 3)];
  expect((await post('/actuator/busrefresh')).status).toBe(204);
  await confirmedBy(`config-server:${port}`, 'fares:1', 'fares:2', 'seats:3');
  await post('/actuator/busrefresh/fares/2');
  await confirmedBy('fares:2');
  await post('/monitor', { path: 'seats.yml' });
  await confirmedBy('seats:3');

  expect((await post('/actuator/busenv/fares', { name: 'motto', value: 'Grüße ✈️' })).status).toBe(204);
  await confirmedBy('fares:1', 'fares:2');
  expect([first, second, seats].map(({ settings }) => settings.get('motto'))).toEqual([
    'Grüße ✈️',
    'Grüße ✈️',
    undefined,
  ]);
  expect((await post('/actuator/busenv', { name: 'motto' })).status).toBe(400);

  await seats.bus.setValue('from', 'seats');
  await first.gets('from', 'seats');
});

it('passes on a saved file, keeps the last good values while it is broken, and takes the repair', async () => {
  const fares = await instance('fares', 1);
  folder.write('fares.yml', 'price: 1');
  await fares.gets('price', '1');
  folder.write('fares.yml', 'price: 2\nprice: 3');
  await eventually(async () => expect((await fares.settings.health()).details.error).toContain('fares.yml, line 2'));
  expect(fares.settings.get('price')).toBe('1');
  folder.write('fares.yml', 'price: 4');
  await fares.gets('price', '4');
});

it('lets an instance catch up on a file and a busenv that it missed', async () => {
  const cable = await cableTo(port);
  onTestFinished(cable.cut);
  const [cutOff, witness] = [
    await instance('fares', 1, { 'spring.cloud.config.uri': `http://127.0.0.1:${cable.port}` }),
    await instance('fares', 2),
  ];
  cable.cut();
  await cutOff.becomes('UNKNOWN');
  await expect(cutOff.bus.refresh('nobody')).rejects.toThrow('The event reached no other instance');
  folder.write('application.yml', 'shared: missed');
  await witness.gets('shared', 'missed');
  await witness.bus.setValue('motto', 'missed too');
  expect(cutOff.settings.get('shared')).toBe('0');

  await cable.mend();
  await cutOff.gets('shared', 'missed');
  await cutOff.gets('motto', 'missed too');
});

it('keeps out an instance without the token, and says why', async () => {
  const { bus } = await instance('fares', 1, { 'tarmac.control.token': 'wrong' }, 'UNKNOWN');
  await eventually(() =>
    expect(bus.health().details.problem).toContain('it answered 403, so it asks for the same tarmac.control.token'),
  );
});

it('says what to do when the config server has no hub', async () => {
  const plain = await serve(({ url }, response) =>
    response.writeHead(url === '/bus' ? 404 : 200).end('{"propertySources":[]}'),
  );
  onTestFinished(plain.close);
  const { bus } = await instance('fares', 1, { 'spring.cloud.config.uri': plain.url }, 'UNKNOWN');
  await eventually(() => expect(bus.health().details.problem).toContain('set spring.rabbitmq.host'));
});

it('answers a GET of /bus that asks for no upgrade as it does any path without a meaning', async () => {
  const ask = async (path) => ({
    ...((await (await fetch(server.url + path, { headers })).json()) as object),
    timestamp: 0,
  });
  expect(await ask('/bus')).toEqual({ ...(await ask('/tram')), status: 404 });
});

it("takes in a user's Nest app, and leaves its logger and its own microservice alone", async () => {
  const ENVIRONMENT_CHANGE = 'EnvironmentChangeRemoteApplicationEvent';
  const heard: unknown[] = [];
  @Controller()
  class OwnController {
    @EventPattern(ENVIRONMENT_CHANGE)
    hear(@Payload() event: unknown) {
      heard.push(event);
    }
  }
  const defaults = {
    'spring.cloud.config.uri': server.url,
    'spring.cloud.config.password': 'pw',
    'tarmac.control.token': 'tk',
    'spring.zipkin.enabled': false,
    'eureka.client.enabled': false,
  };
  const module = { imports: [TarmacModule.forRoot({ name: 'own', defaults, argv: [] })], controllers: [OwnController] };
  const logger = { log: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const app = await NestFactory.create(module, new FastifyAdapter(), { logger, abortOnError: false });
  const options = { host: '127.0.0.1', port: await freePort() };
  const client = ClientProxyFactory.create({ options });
  onTestFinished(() => (client.close(), app.close()));
  app.connectMicroservice({ options });
  await app.startAllMicroservices();
  await app.listen(0, '127.0.0.1');
  await eventually(() => expect(app.get(Bus).health().status).toBe('UP'));

  await post('/actuator/busenv/own', { name: 'motto', value: 'from the bus' });
  await eventually(() => expect(app.get(Settings).get('motto')).toBe('from the bus'));
  const lookalike = { ...(await latestEvent()), id: 'other', values: { motto: 'from the app' } };
  client.emit(ENVIRONMENT_CHANGE, lookalike);
  await eventually(() => expect(heard).toEqual([lookalike]));
  expect(app.get(Settings).get('motto')).toBe('from the bus');
  new Logger('own').log('Still mine');
  expect(logger.log).toHaveBeenLastCalledWith('Still mine', 'own');
});

it.each(['SIGTERM', 'SIGKILL'] as const)(
  'brings a change that was made while the config server was down (%s)',
  async (signal) => {
    const fares = await instance('fares', 1);
    await server.stop(signal);
    await fares.becomes('UNKNOWN');
    folder.write('fares.yml', `price: ${signal}`);
    await startServer();
    await fares.gets('price', signal);
  },
);

it('has its hub below the prefix of the config endpoints', async () => {
  await server.stop();
  await startServer({ 'spring.cloud.config.server.prefix': '/config' });
  const { bus } = await instance('fares', 1, { 'spring.cloud.config.uri': `${server.url}/config` });
  expect(bus.health().details.where).toContain(`:${port}/config`);
});
