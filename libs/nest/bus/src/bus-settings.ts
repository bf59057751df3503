import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const busSettings = defineSettings(
  'spring.cloud.bus',
  z.object({
    enabled: z.boolean().default(true).describe('Whether the app joins the bus; read at start'),
    id: z
      .string()
      .max(255)
      .optional()
      .describe('Its address there: name[:profiles]:port:random unless set; read at start'),
    destination: z.string().min(1).max(200).default('springCloudBus').describe('The RabbitMQ exchange; read at start'),
    ack: z.object({
      enabled: z.boolean().default(true).describe('Whether it confirms the events that it has acted on'),
    }),
    trace: z.object({ enabled: z.boolean().default(false).describe('Whether it logs every ack that it sees') }),
    refresh: z.object({ enabled: z.boolean().default(true).describe('Whether it acts on refresh events') }),
    env: z.object({ enabled: z.boolean().default(true).describe('Whether it acts on busenv events') }),
  }),
);

export const hubSettings = defineSettings(
  'tarmac.bus',
  z.object({
    hub: z.boolean().default(false).describe('Whether this app is the hub of the TCP bus, as the config server is'),
  }),
);
