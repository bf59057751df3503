import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

export const apiDocsSettings = defineSettings(
  'zuul.api-docs',
  z.object({
    enabled: z.boolean().default(true).describe('False leaves /swagger-ui/ to the routes'),
    locations: z
      .array(z.string().regex(/^\/[!-~]*$/, 'must be a path that starts with "/"'))
      .default(['/v3/api-docs', '/v2/api-docs'])
      .describe('Where a service is asked for its document, in this order'),
    ignoredRoutes: z.array(z.string()).describe('The ids of routes whose services are not asked'),
    timeout: duration('ms').default(10_000).describe('How long a service may take to give its document'),
  }),
);

export type ApiDocsSettings = z.infer<typeof apiDocsSettings.schema>;
