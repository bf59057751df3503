import { connect } from 'amqplib';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { cableTo, eventually, freePort, startApp, startRabbitMq, tempFolder, type TestRabbitMq } from '#libs/testing';
import { startInstance } from '../../../libs/nest/bus/test/instances.js';

const EXCHANGE = 'springCloudBus';
let rabbit: TestRabbitMq;

beforeAll(async () => void (rabbit = await startRabbitMq()));
afterAll(() => rabbit?.stop());

async function instance(name, more = {}, status = 'UP') {
  const started = await startInstance(name, 1, { 'spring.cloud.config.enabled': false, ...rabbit.settings, ...more });
  onTestFinished(() => started.bus.stop());
  await started.becomes(status);
  return started;
}

/** Listens and sends the way that Spring's RabbitMQ binder does. */
async function outsider() {
  const connection = await connect(`amqp://127.0.0.1:${rabbit.port}`);
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  await channel.assertExchange(EXCHANGE, 'topic', { durable: true });
  const { queue } = await channel.assertQueue('', { exclusive: true });
  await channel.bindQueue(queue, EXCHANGE, '#');
  const heard: any[] = [];
  await channel.consume(queue, (message) => heard.push(message), { noAck: true });
  const events = () =>
    heard.filter(({ properties }) => properties.contentType).map(({ content }) => JSON.parse(String(content)));
  return { heard, events, send: (text) => channel.publish(EXCHANGE, EXCHANGE, Buffer.from(text)) };
}

it("sends the bare event as JSON on Spring's exchange", async () => {
  const [{ bus }, { heard, events }] = [await instance('fares'), await outsider()];
  await bus.refresh('seats');
  await eventually(() => expect(heard).toHaveLength(1));
  expect(heard[0]).toMatchObject({ fields: { routingKey: EXCHANGE }, properties: { contentType: 'application/json' } });
  expect(events()).toEqual([
    {
      type: 'RefreshRemoteApplicationEvent',
      timestamp: expect.any(Number),
      originService: bus.health().details.id,
      destinationService: 'seats:**',
      id: expect.any(String),
    },
  ]);
});

it('acts on an event from outside and confirms it, after passing over junk', async () => {
  const [fares, { send, events }] = [await instance('fares'), await outsider()];
  for (const junk of ['not JSON', 'null', '{"type":"Other"}', 'x'.repeat(200_000)]) send(junk);
  send(
    JSON.stringify({
      type: 'EnvironmentChangeRemoteApplicationEvent',
      timestamp: 1,
      originService: 'spring',
      destinationService: 'fares:**',
      id: 'e1',
      values: { motto: 'hi' },
    }),
  );
  await fares.gets('motto', 'hi');
  await eventually(() => expect(events()).toMatchObject([{ type: 'AckRemoteApplicationEvent', ackId: 'e1' }]));
});

it('joins a broker that comes late, and catches up after losing it', async () => {
  const [cable, folder] = [await cableTo(rabbit.port), tempFolder({ 'fares.yml': 'price: 1' })];
  onTestFinished(() => (cable.cut(), folder.remove()));
  cable.cut();
  const cutOff = await instance(
    'fares',
    { 'spring.rabbitmq.port': cable.port, 'spring.config.location': folder.path },
    'UNKNOWN',
  );
  await expect(cutOff.bus.refresh()).rejects.toThrow('The event reached no other instance');
  await cable.mend();
  await cutOff.becomes('UP');

  cable.cut();
  await cutOff.becomes('UNKNOWN');
  folder.write('fares.yml', 'price: 2');
  const seats = await instance('seats');
  await seats.bus.setValue('motto', 'missed');
  await cable.mend();
  await cutOff.gets('price', '2');
  await cutOff.gets('motto', 'missed');
  await cutOff.becomes('UP');
  await cutOff.bus.setValue('motto', 'back');
  await seats.gets('motto', 'back');
});

it('names a wrong password as the cause, without showing it', async () => {
  const { bus } = await instance('fares', { 'spring.rabbitmq.password': 'hunter2' }, 'UNKNOWN');
  await eventually(() => expect(bus.health().details.problem).toContain('ACCESS_REFUSED'));
  expect(JSON.stringify(bus.health())).not.toContain('hunter2');
});

it('brings a saved file to its app, even one saved while the config server was off the broker or down', async () => {
  const [cable, folder] = [await cableTo(rabbit.port), tempFolder({ 'fares.yml': 'price: 1' })];
  const settings = {
    ...rabbit.settings,
    'server.port': await freePort(),
    'spring.rabbitmq.port': cable.port,
    'spring.cloud.bus.enabled': true,
    'spring.cloud.config.server.native.search-locations': folder.path,
  };
  let server = await startApp('config-server', settings);
  onTestFinished(() => server.stop().then(cable.cut).then(folder.remove));
  const fares = await instance('fares', { 'spring.cloud.config.enabled': true, 'spring.cloud.config.uri': server.url });
  const serverSays = (text) => eventually(() => expect(server.output()).toMatch(text));
  await serverSays('Joined the bus at RabbitMQ');
  folder.write('fares.yml', 'price: 2');
  await fares.gets('price', '2');

  cable.cut();
  await serverSays('Off the bus');
  folder.write('fares.yml', 'price: 3');
  await serverSays(/Off the bus[^]*Changed: fares.yml/);
  await cable.mend();
  await fares.gets('price', '3');

  await server.stop();
  folder.write('fares.yml', 'price: 4');
  server = await startApp('config-server', settings);
  await fares.gets('price', '4');
});
