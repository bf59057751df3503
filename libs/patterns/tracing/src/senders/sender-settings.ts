import { z } from 'zod';
import { brokerList, defineSettings, rabbitAddress, rabbitSettings, type SettingsView } from '#libs/config';
import { addressOf, maskUrl } from '#libs/core';
import { zipkinSettings } from '../tracing-settings.js';

const senderSection = defineSettings(
  'spring.zipkin',
  z.object({
    sender: z.object({
      type: z
        .string()
        .toLowerCase()
        .pipe(z.enum(['web', 'kafka', 'rabbit', 'activemq']))
        .default('web')
        .describe('How spans travel. `kafka` reads `spring.kafka.bootstrap-servers`, and `activemq` counts as `web`'),
    }),
    kafka: z.object({
      topic: z
        .string()
        .regex(/^[\w.-]{1,249}$/, 'must be up to 249 letters, digits, dots, dashes and underscores')
        .default('zipkin')
        .describe('The topic that spans go to'),
    }),
    rabbitmq: z.object({
      addresses: brokerList.default([]).describe('The brokers that spans go to, if not that of `spring.rabbitmq`'),
      queue: z.string().min(1).max(255).default('zipkin').describe('The queue that spans go to'),
    }),
  }),
);

/** Known only once it is bound at its place: unless spans go to Kafka, these keys have no effect, and are named. */
const kafkaSection = {
  prefix: '',
  alsoUnder: [],
  schema: z.object({
    bootstrapServers: brokerList.default([]),
    producer: z.object({ bootstrapServers: brokerList.default([]) }),
  }),
};

/** `where` is for the log and for health, and has no password in it. */
export type Destination = { readonly where: string } & (
  | { readonly type: 'web' | 'activemq'; readonly url: string }
  | { readonly type: 'kafka'; readonly brokers: string[]; readonly topic: string }
  | { readonly type: 'rabbit'; readonly urls: readonly string[]; readonly queue: string }
);

function kafka(view: SettingsView, topic: string): Destination {
  const { bootstrapServers, producer } = view.bind(kafkaSection, 'spring.kafka');
  const listed = [producer.bootstrapServers, bootstrapServers].find(({ length }) => length > 0);
  const brokers = listed?.map(({ host, port = 9092 }) => addressOf({ host, port })) ?? ['localhost:9092'];
  return { type: 'kafka', brokers, topic, where: `kafka://${brokers.join()}/${topic}` };
}

function rabbit(view: SettingsView, queue: string, addresses: z.infer<typeof brokerList>): Destination {
  const shared = view.bind(rabbitSettings);
  const brokers = addresses.length > 0 ? addresses : [{ host: shared.host || 'localhost', port: shared.port }];
  const urls = brokers.map(({ host, port }) => rabbitAddress({ ...shared, host, port }).url);
  return { type: 'rabbit', urls, queue, where: `rabbitmq://${urls.map((url) => new URL(url).host).join()}/${queue}` };
}

export function destinationOf(view: SettingsView): Destination {
  const { sender, kafka: topics, rabbitmq } = view.bind(senderSection);
  if (sender.type === 'kafka') return kafka(view, topics.topic);
  if (sender.type === 'rabbit') return rabbit(view, rabbitmq.queue, rabbitmq.addresses);
  const url = zipkinSettings(view).spansUrl;
  return { type: sender.type, url, where: maskUrl(url) };
}
