import { z } from 'zod';
import { brokerList, defineSettings } from '#libs/config';

const enabled = z.boolean().default(true).describe('False turns the collector off, though it has an address');

export const collectorSettings = defineSettings(
  'zipkin.collector',
  z.object({
    kafka: z.object({
      enabled,
      bootstrapServers: brokerList.default([]).describe('Setting it collects spans from Kafka'),
      topic: z.string().min(1).default('zipkin').describe('The topic that is read'),
      groupId: z.string().min(1).default('zipkin').describe('The consumer group. Its members share the messages'),
    }),
    rabbitmq: z.object({
      enabled,
      addresses: brokerList.default([]).describe('Setting it collects spans from RabbitMQ'),
      queue: z.string().min(1).max(255).default('zipkin').describe('The queue that is made and read'),
      username: z.string().default('guest').describe('The name to sign in with'),
      password: z.string().default('guest').describe('Its password'),
      virtualHost: z.string().default('/').describe('The virtual host'),
      useSsl: z.boolean().default(false).describe('Whether the connection uses TLS'),
    }),
  }),
);

export type CollectorSettings = z.infer<typeof collectorSettings.schema>;
