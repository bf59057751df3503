import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

export const databaseSettings = defineSettings(
  'tarmac',
  z.object({
    databaseTimeout: duration('ms').default(3000).describe('How long to wait for the database before answering 503'),
  }),
);

export const mongoSettings = defineSettings(
  'spring.data.mongodb',
  z.object({
    uri: z.string().optional().describe('The MongoDB to use. Without it, flights are kept in the embedded store'),
    database: z
      .string()
      .optional()
      .describe(
        'Replaces the database named in the URI. If neither names one: `test`, or in your own service its name',
      ),
  }),
);
