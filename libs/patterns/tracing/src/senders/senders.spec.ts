import { createServer } from 'node:net';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Settings } from '#libs/config';
import { fixed, silentLogger, systemClock } from '#libs/core';
import { freePort } from '#libs/testing';
import { Tracer } from '../tracer.js';
import { LiveSender } from './live-sender.js';
import { destinationOf } from './sender-settings.js';
import { messagesOf } from './sender.js';

const destination = (values) => Settings.of(values).derive(destinationOf).current;
const [KAFKA, RABBIT] = ['kafka', 'rabbit'].map((type) => ({ 'spring.zipkin.sender.type': type }));

it('puts every span in one message, in order, and only a lone span may pass the limit', () => {
  const spans = fc.array(fc.string({ unit: 'grapheme', maxLength: 30 }), { minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(spans, fc.integer({ min: 1, max: 400 }), (texts, mostBytes) => {
      const encoded = texts.map((text) => JSON.stringify(text));
      const messages = [...messagesOf(encoded, mostBytes)];
      expect(messages.flatMap(({ body }) => JSON.parse(body))).toEqual(texts);
      for (const { body, count } of messages) {
        expect(JSON.parse(body)).toHaveLength(count);
        expect(count === 1 || Buffer.byteLength(body) <= mostBytes).toBe(true);
      }
    }),
  );
});

it.each([
  [{}, 'http://localhost:9411/api/v2/spans'],
  [KAFKA, 'kafka://localhost:9092/zipkin'],
  [{ ...KAFKA, 'spring.kafka.bootstrap-servers': 'PLAINTEXT://a:1, b' }, 'kafka://a:1,b:9092/zipkin'],
  [{ ...KAFKA, 'spring.kafka.bootstrap-servers[0]': '[::1]:2' }, 'kafka://[::1]:2/zipkin'],
  [
    { ...KAFKA, 'spring.kafka.bootstrap-servers': 'a', 'spring.kafka.producer.bootstrap-servers': 'b:1' },
    'kafka://b:1/zipkin',
  ],
  [RABBIT, 'rabbitmq://localhost:5672/zipkin'],
  [{ ...RABBIT, 'spring.rabbitmq.host': 'a', 'spring.rabbitmq.ssl.enabled': true }, 'rabbitmq://a:5671/zipkin'],
  [
    { ...RABBIT, 'spring.rabbitmq.host': 'a', 'spring.zipkin.rabbitmq.addresses': 'b,c:1' },
    'rabbitmq://b:5672,c:1/zipkin',
  ],
])('%j sends to %s', (values, where) => expect(destination(values).where).toBe(where));

it.each([
  [{ 'spring.zipkin.sender.type': 'kafak' }, /spring.zipkin.sender.type.*kafak/],
  [{ ...KAFKA, 'spring.kafka.bootstrap-servers': 'SSL://a:1' }, /bootstrap-servers.*host:port/],
  [{ ...RABBIT, 'spring.zipkin.rabbitmq.addresses': 'a:99999' }, /addresses.*host:port/],
])('refuses %j', (values, error) => expect(() => destination(values)).toThrow(error));

it('says that spans go over HTTP in place of ActiveMQ', async () => {
  const lines = [];
  const settings = Settings.of({ 'spring.zipkin.sender.type': 'activemq' });
  await new Tracer({ name: 'fares', settings, log: { ...silentLogger, warn: (line) => lines.push(line) } }).close();
  expect(lines).toEqual([expect.stringMatching(/no effect as activemq. Spans go to http:/)]);
});

it('dials a dead broker once a second, however many batches there are', async () => {
  const port = await freePort();
  let dialled = 0;
  const broker = createServer((socket) => (dialled++, socket.destroy())).listen(port, '127.0.0.1');
  const now = vi.spyOn(systemClock, 'nowMs').mockReturnValue(0);
  onTestFinished(() => (now.mockRestore(), void broker.close()));
  const dead = destination({ ...RABBIT, 'spring.zipkin.rabbitmq.addresses': `127.0.0.1:${port}` });
  const sender = new LiveSender(fixed(dead), silentLogger);
  for (const nowMs of [0, 1, 999, 1000, 1001]) {
    now.mockReturnValue(nowMs);
    await expect(sender.send('[]')).rejects.toThrow();
  }
  expect(dialled).toBe(2);
});
