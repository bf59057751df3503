import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const storeSettings = defineSettings(
  'zipkin.storage',
  z.object({
    autocompleteKeys: z.array(z.string()).default([]).describe('The tag keys whose values `autocompleteValues` lists'),
    mem: z.object({
      maxSpans: z.int().positive().default(500_000).describe('The most spans kept; the oldest traces go first'),
      maxMegabytes: z.int().positive().default(48).describe('The most memory that the spans kept may take, estimated'),
    }),
  }),
);
