import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { type AppProcess, cableTo, eventually, freePort, serve, startApp, tempFolder } from '#libs/testing';
import { startInstance } from '../../test/instances.js';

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
