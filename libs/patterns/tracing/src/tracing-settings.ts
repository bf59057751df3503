import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';

const probability = z.number().min(0).max(1);
const formats = z.array(
  z
    .string()
    .toUpperCase()
    .pipe(z.enum(['B3', 'W3C'])),
);

export const zipkinSettings = defineSettings(
  'spring.zipkin',
  z.object({
    enabled: z.boolean().default(true).describe('Whether spans are sent to Zipkin. Trace headers are passed on anyway'),
    baseUrl: z
      .url({ protocol: /^https?$/ })
      .default('http://localhost:9411')
      .describe('Where Zipkin listens'),
    service: z.object({ name: z.string().optional().describe("The name on this app's spans, if not the app's own") }),
  }),
);
export type ZipkinSettings = z.infer<typeof zipkinSettings.schema>;

const sleuthSettings = defineSettings(
  'spring.sleuth',
  z.object({
    sampler: z.object({
      probability: probability.optional().describe('The share of new traces that are recorded. All, unless set'),
      percentage: probability.optional().describe('The older name of `probability`'),
    }),
    propagation: z.object({
      type: formats.default(['B3', 'W3C']).describe('The trace headers that are sent. Both kinds are always read'),
    }),
  }),
);

const micrometerSettings = defineSettings(
  'management.tracing',
  z.object({
    sampling: z.object({
      probability: probability.optional().describe('The newer name of `spring.sleuth.sampler.probability`'),
    }),
  }),
);

export interface TracingRules {
  readonly probability: number;
  readonly formats: readonly ('B3' | 'W3C')[];
}

export function tracingRules(view: SettingsView): TracingRules {
  const { sampler, propagation } = view.bind(sleuthSettings);
  const { sampling } = view.bind(micrometerSettings);
  return {
    probability: sampling.probability ?? sampler.probability ?? sampler.percentage ?? 1,
    formats: propagation.type,
  };
}
