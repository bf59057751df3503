import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

export const datasourceSettings = defineSettings(
  'spring.datasource',
  z.object({
    url: z
      .string()
      .optional()
      .describe('A jdbc:postgresql:// or postgres:// URL. Without it, the service starts a PostgreSQL of its own'),
    username: z.string().optional().describe('Used unless the URL names a user'),
    password: z.string().optional().describe('Used unless the URL holds a password'),
    hikari: z.object({
      maximumPoolSize: z.int().min(1).default(10).describe('The most connections that one instance opens'),
    }),
  }),
);

export const storeSettings = defineSettings(
  'tarmac',
  z.object({
    dataDir: z
      .string()
      .default('.tarmac/standalone/cost-service')
      .describe("The folder of the service's own PostgreSQL"),
    databaseTimeout: duration('ms').default(3000).describe('How long to wait for PostgreSQL before answering 503'),
  }),
);
