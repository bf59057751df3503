import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const faultSettings = defineSettings(
  'tarmac.faults',
  z.object({
    enabled: z.boolean().default(false).describe('Whether faults can be injected into the app'),
    file: z.string().optional().describe('A file of faults that are switched on when the app starts'),
  }),
);
