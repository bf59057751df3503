import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

export const mongoSettings = defineSettings(
  'spring.data.mongodb',
  z.object({
    uri: z.string().optional().describe('The MongoDB to use. Without it, flights are kept in the embedded store'),
    database: z.string().optional().describe('Replaces the database named in the URI; `test` if neither names one'),
  }),
);

export const storeSettings = defineSettings(
  'tarmac',
  z.object({
    dataDir: z.string().default('.tarmac/standalone/connection-service').describe('The folder of the embedded store'),
    maxEmbeddedFlights: z.int().min(1).default(250_000).describe('The most flights that the embedded store takes'),
    databaseTimeout: duration('ms').default(3000).describe('How long to wait for MongoDB before answering 503'),
  }),
);
