import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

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
