import { z } from 'zod';
import { defineSettings, duration, type SettingsView } from '#libs/config';
import { openApiSettings } from '#libs/nest';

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

const swaggerUiSettings = defineSettings(
  'springdoc.swagger-ui',
  z.object({ enabled: z.boolean().default(true).describe('False does what `zuul.api-docs.enabled` does') }),
);

export const servesApiDocs = (view: SettingsView): boolean =>
  [view.bind(apiDocsSettings), view.bind(swaggerUiSettings), view.bind(openApiSettings)].every(
    ({ enabled }) => enabled,
  );
