import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const storeSettings = defineSettings(
  'tarmac',
  z.object({
    dataDir: z.string().default('.tarmac/standalone/connection-service').describe('The folder of the embedded store'),
    maxEmbeddedFlights: z.int().min(1).default(250_000).describe('The most flights that the embedded store takes'),
  }),
);
