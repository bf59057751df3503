// Spans travel over a real Kafka and a real RabbitMQ, to the real Zipkin server and to the trace store.
import { isDeepStrictEqual } from 'node:util';
import { connect } from 'amqplib';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Settings } from '#libs/config';
import { silentLogger } from '#libs/core';
import {
  type AppProcess,
  type Cable,
  cableTo,
  eventually,
  freePort,
  serve,
  startApp,
  startJava,
  startKafka,
  startRabbitMq,
} from '#libs/testing';
import { Tracer } from '#libs/tracing';

type Broker = 'kafka' | 'rabbit';

const started: { stop(): unknown }[] = [];
const cables = {} as Record<Broker, Cable>;
let zipkin: AppProcess;
let store: AppProcess;
let upstream: string;

const kept = <T extends { stop(): unknown }>(each: T): T => (started.push(each), each);
const at = (broker: Broker) => `127.0.0.1:${cables[broker].port}`;
const json = async (url: string): Promise<any> => (await fetch(url)).json();
const healthOf = (app: AppProcess, part: string) => json(`${app.url}/actuator/health/${part}`);

/** Zipkin reads the topic and the queue of the usual name, and the trace store those called `store`. */
const sending = (broker: Broker, name?: string) => ({
  'spring.zipkin.enabled': true,
  'spring.zipkin.base-url': 'http://127.0.0.1:9',
  'spring.zipkin.sender.type': broker,
  ...(broker === 'kafka'
    ? { 'spring.kafka.bootstrap-servers': at(broker), ...(name && { 'spring.zipkin.kafka.topic': name }) }
    : { 'spring.zipkin.rabbitmq.addresses': at(broker), ...(name && { 'spring.zipkin.rabbitmq.queue': name }) }),
});

async function gatewayWith(settings: Record<string, string | boolean>) {
  const gateway = await startApp('gateway', { ...settings, 'zuul.routes.fares.url': upstream });
  onTestFinished(() => void gateway.stop('SIGKILL'));
  return gateway;
}

/** Spans may be lost while a link comes back, so each try is a new request. */
const tracedIn = (collector: AppProcess, gateway: AppProcess) =>
  eventually(async () => {
    const id = (await fetch(`${gateway.url}/fares/1`)).headers.get('x-trace-id');
    await eventually(async () => {
      const spans = await json(`${collector.url}/api/v2/trace/${id}`);
      expect(spans.map((span: any) => `${span.localEndpoint.serviceName} ${span.kind}`).sort()).toEqual([
        'gateway CLIENT',
        'gateway SERVER',
      ]);
    }, 5000);
  }, 90_000);

beforeAll(async () => {
  const kafkaPort = await freePort();
  cables.kafka = await cableTo(kafkaPort);
  const [rabbit] = await Promise.all([startRabbitMq().then(kept), startKafka(kafkaPort, cables.kafka.port).then(kept)]);
  cables.rabbit = await cableTo(rabbit.port);
  const server = await serve((_request, response) => response.end('fare'));
  upstream = server.url;
  kept({ stop: server.close });

  const brokers = {
    'zipkin.collector.kafka.bootstrap-servers': at('kafka'),
    'zipkin.collector.rabbitmq.addresses': at('rabbit'),
  };
  const own = { 'kafka.topic': 'store', 'kafka.group-id': 'store', 'rabbitmq.queue': 'store' };
  const named = Object.fromEntries(Object.entries(own).map(([key, value]) => [`zipkin.collector.${key}`, value]));
  [zipkin, store] = await Promise.all([
    startJava('zipkin', brokers).then(kept),
    startApp('trace-store', { ...brokers, ...named }).then(kept),
  ]);
});
afterAll(async () => {
  await Promise.all(started.map((each) => each.stop('SIGKILL')));
  for (const cable of Object.values(cables)) cable.cut();
});

async function publish(broker: Broker, messages: Buffer[]) {
  if (broker === 'kafka') {
    const kafka = new Kafka({ brokers: [at(broker)], logLevel: logLevel.NOTHING });
    const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    await producer.connect();
    await producer.send({ topic: 'store', messages: messages.map((value) => ({ value })) });
    return producer.disconnect();
  }
  const connection = await connect(`amqp://${at(broker)}`);
  const channel = await connection.createConfirmChannel();
  for (const message of messages) channel.sendToQueue('store', message);
  await channel.waitForConfirms();
  await connection.close();
}

describe.concurrent.for([
  ['kafka', 'kafka', 1],
  ['rabbit', 'rabbitmq', 2],
] as const)('over %s', { timeout: 240_000 }, ([broker, collector, mark]) => {
  const collecting = () => eventually(async () => expect((await healthOf(store, collector)).status).toBe('UP'), 90_000);

  it.sequential('the trace store takes JSON and protobuf, and goes on past a bad message', async () => {
    await collecting();
    const id = Buffer.from([0, 0, 0, 0, 0, 0, 0, mark]);
    const span = Buffer.from([0x0a, 8, ...id, 0x1a, 8, ...id, 0x2a, 5, ...Buffer.from('proto')]);
    const traceId = id.toString('hex');
    const asJson = JSON.stringify([{ traceId, id: 'b', name: 'json' }]);
    const messages = ['not spans', '[{"id": 1}]', Buffer.from([0x0a, span.length, ...span]), asJson];
    await publish(
      broker,
      messages.map((message) => Buffer.from(message)),
    );
    await eventually(async () => {
      const spans = await json(`${store.url}/api/v2/trace/${traceId}`);
      expect(spans.map(({ name }: any) => name).sort()).toEqual(['json', 'proto']);
    });
    expect((await healthOf(store, collector)).details).toMatchObject({ messages: 4, droppedMessages: 2 });
    expect(store.output().match(new RegExp(`Dropped a message from ${collector}`, 'gi'))).toHaveLength(1);
  });

  // Zipkin itself can spoil a letter of several bytes in a long message, so it gets none.
  it.sequential.for([
    ['Zipkin', undefined, 'e'],
    ['the trace store', 'store', 'é'],
  ] as const)('%s collects a batch that is too large for one message, whole', async ([, name, letter]) => {
    const tracer = new Tracer({ name: 'fares', settings: Settings.of(sending(broker, name)), log: silentLogger });
    await eventually(() => {
      tracer.start('first').end();
      expect(tracer.health().details.sentSpans).toBeGreaterThan(0);
    }, 90_000);
    const parent = tracer.start('large');
    const tags = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`note${index}`, letter.repeat(1000)]));
    for (let count = 0; count < 99; count++) tracer.start('part', { parent, tags }).end();
    parent.end();
    await tracer.close();
    await eventually(async () => {
      const spans = await json(`${(name ? store : zipkin).url}/api/v2/trace/${parent.traceId}`);
      expect(spans.length).toBe(100);
      expect(spans.filter((span: any) => isDeepStrictEqual(span.tags, tags)).length).toBe(99);
    }, 90_000);
  });

  it.sequential('a gateway serves while the broker is silent or gone, and both ends take it up again', async () => {
    const gateway = await startApp('gateway', { ...sending(broker, 'store'), 'zuul.routes.fares.url': upstream });
    kept(gateway);
    await tracedIn(store, gateway);
    for (const [harm, problem] of [
      [cables[broker].jam, /No answer within/],
      [cables[broker].cut, /ECONNREFUSED/],
    ] as const) {
      harm();
      await eventually(async () => {
        expect(await (await fetch(`${gateway.url}/fares/1`)).text()).toBe('fare');
        const { status, details } = await healthOf(gateway, 'zipkin');
        expect([status, details.error]).toEqual(['UNKNOWN', expect.stringMatching(problem)]);
      }, 60_000);
    }
    await eventually(async () => expect((await healthOf(store, collector)).status).toBe('UNKNOWN'));
    expect((await json(`${gateway.url}/actuator/health`)).status).toBe('UP');

    await cables[broker].mend();
    await collecting();
    await tracedIn(store, gateway);
    expect(gateway.output().match(/WARN.*Dropping spans until (kafka|rabbitmq):\/\//g)).toHaveLength(1);
    expect(gateway.output()).not.toMatch(/no effect|guest/);
    await gateway.stop();
    expect(await gateway.exited).toBe(0);
  });
});

it('counts spans for a queue that nobody has made as dropped, and names a wrong password', async () => {
  const [unmade, refused] = await Promise.all([
    gatewayWith(sending('rabbit', 'unmade')),
    gatewayWith({ ...sending('rabbit'), 'spring.rabbitmq.password': 'hunter2' }),
  ]);
  for (const [gateway, problem] of [
    [unmade, /queue does not exist/],
    [refused, /ACCESS.REFUSED/],
  ] as const) {
    await fetch(`${gateway.url}/fares/1`);
    await eventually(async () => {
      const { details } = await healthOf(gateway, 'zipkin');
      expect(details).toMatchObject({ sentSpans: 0, droppedSpans: 2, error: expect.stringMatching(problem) });
    });
    expect(gateway.output()).not.toContain('hunter2');
  }
});

it('moves to another sender on a refresh, and past a broker that is not there', async () => {
  const settings = Settings.of(sending('kafka'));
  const tracer = new Tracer({ name: 'fares', settings, log: silentLogger });
  onTestFinished(() => tracer.close());
  await settings.set('spring.zipkin.rabbitmq.addresses', `127.0.0.1:${await freePort()}, ${at('rabbit')}`);
  await settings.set('spring.zipkin.rabbitmq.queue', 'store');
  await settings.set('spring.zipkin.sender.type', 'RABBIT');
  const span = tracer.start('moved');
  span.end();
  await eventually(async () => expect(await json(`${store.url}/api/v2/trace/${span.traceId}`)).toHaveLength(1));
});

it('the trace store leaves both brokers when it is stopped', async () => {
  await store.stop();
  expect(await store.exited).toBe(0);
});
