import { z } from 'zod';
import { defineSettings, httpUrl, type SettingsView } from '#libs/config';

const probability = z.number().min(0).max(1);
const formats = z.array(
  z
    .string()
    .toUpperCase()
    .overwrite((name) => name.replace(/^B3.?MULTI$/, 'B3'))
    .pipe(z.enum(['B3', 'W3C'])),
);

const zipkinSection = defineSettings(
  'spring.zipkin',
  z.object({
    enabled: z.boolean().default(true).describe('Whether spans are sent to Zipkin. Trace headers are passed on anyway'),
    baseUrl: httpUrl.optional().describe('Where Zipkin listens: http://localhost:9411 unless set'),
    service: z.object({ name: z.string().optional().describe("The name on this app's spans, if not the app's own") }),
  }),
);

const newerZipkinSection = defineSettings(
  'management.zipkin.tracing',
  z.object({
    endpoint: httpUrl
      .optional()
      .describe('The whole URL that spans are sent to, unless `spring.zipkin.base-url` is set'),
    export: z.object({ enabled: z.boolean().default(true).describe('The newer name of `spring.zipkin.enabled`') }),
  }),
);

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
    enabled: z.boolean().default(true).describe('False also stops spans from being sent'),
    propagation: z.object({ type: formats.optional().describe('The newer name of `spring.sleuth.propagation.type`') }),
    sampling: z.object({
      probability: probability.optional().describe('The newer name of `spring.sleuth.sampler.probability`'),
    }),
  }),
);

export interface ZipkinSettings {
  readonly enabled: boolean;
  /** With no slash at its end. */
  readonly baseUrl: string;
  readonly spansUrl: string;
  readonly serviceName?: string;
  /** Whether the newer key is set too, and names another place. */
  readonly ignoresEndpoint: boolean;
}

export function zipkinSettings(view: SettingsView): ZipkinSettings {
  const { enabled, baseUrl, service } = view.bind(zipkinSection);
  const newer = view.bind(newerZipkinSection);
  const endpoint = baseUrl ? undefined : newer.endpoint;
  const base = (baseUrl ?? endpoint?.replace(/\/api\/v2\/spans\/?$/, '') ?? 'http://localhost:9411').replace(
    /\/+$/,
    '',
  );
  const spansUrl = endpoint ?? `${base}/api/v2/spans`;
  return {
    enabled: enabled && newer.export.enabled && view.bind(micrometerSettings).enabled,
    baseUrl: base,
    spansUrl,
    ignoresEndpoint: (newer.endpoint ?? spansUrl) !== spansUrl,
    serviceName: service.name,
  };
}

export interface TracingRules {
  readonly probability: number;
  readonly formats: readonly ('B3' | 'W3C')[];
}

export function tracingRules(view: SettingsView): TracingRules {
  const { sampler, propagation } = view.bind(sleuthSettings);
  const { sampling, propagation: newer } = view.bind(micrometerSettings);
  return {
    probability: sampling.probability ?? sampler.probability ?? sampler.percentage ?? 1,
    formats: newer.type ?? propagation.type,
  };
}
