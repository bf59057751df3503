import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const storeSettings = defineSettings(
  'tarmac',
  z.object({
    dataDir: z
      .string()
      .default('.tarmac/standalone/cost-service')
      .describe("The folder of the service's own PostgreSQL"),
  }),
);
