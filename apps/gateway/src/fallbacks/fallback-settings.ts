import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';
import { headerMap } from '../filters/header-settings.js';

const fallback = z.object({
  onStatuses: z
    .array(z.int().min(400).max(599))
    .describe("The service's own statuses that a fallback answers for too, in place of relaying them"),
  lastGood: z.boolean().default(false).describe('Serves the last good reply to the same GET, marked as stale'),
  maxAge: duration('s').optional().describe('The oldest such reply to serve'),
  status: z.int().min(200).max(599).optional().describe('The status of the fixed reply: 200 unless set'),
  contentType: z
    .string()
    .regex(/^[ -~]+$/, 'must be a media type')
    .default('application/json')
    .describe("The fixed reply's type"),
  headers: headerMap.describe("The fixed reply's other headers"),
  body: z.string().optional().describe('The fixed reply. `{cause}` stands for the cause, such as `TIMEOUT`'),
});

export const fallbackSettings = defineSettings(
  'zuul',
  z.object({
    fallbacks: z.record(z.string(), fallback).describe('Fallbacks by service id, and under `*` for all others'),
  }),
);

export type FallbackRule = z.infer<typeof fallback>;
