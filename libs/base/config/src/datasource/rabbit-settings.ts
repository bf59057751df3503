import { z } from 'zod';
import { addressOf } from '#libs/core';
import { defineSettings } from '../binding/section.js';

export const rabbitSettings = defineSettings(
  'spring.rabbitmq',
  z.object({
    host: z
      .string()
      .regex(/^[\w.:-]*$/, 'must be a host name or an address')
      .default('')
      .describe('Setting it moves the bus from TCP to RabbitMQ'),
    port: z.int().min(1).max(65535).optional().describe('5672 unless set, or 5671 with TLS'),
    username: z.string().default('guest').describe('The name to sign in with'),
    password: z.string().default('guest').describe('Its password'),
    virtualHost: z.string().default('/').describe('The virtual host'),
    ssl: z.object({ enabled: z.boolean().default(false).describe('Whether the connection uses TLS') }),
  }),
);

export type RabbitSettings = z.infer<typeof rabbitSettings.schema>;

/** The URL for the driver, and the broker's name for a log, which has no password in it. */
export function rabbitAddress({ host, port, ssl, username, password, virtualHost }: RabbitSettings): {
  url: string;
  where: string;
} {
  const address = addressOf({ host, port: port ?? (ssl.enabled ? 5671 : 5672) });
  const login = [username, password].map(encodeURIComponent).join(':');
  const url = `${ssl.enabled ? 'amqps' : 'amqp'}://${login}@${address}/${encodeURIComponent(virtualHost)}`;
  return { url, where: `RabbitMQ ${address}` };
}
