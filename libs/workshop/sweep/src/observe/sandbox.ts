import { z } from 'zod';
import type { FaultTarget, TraceDetails, WaterfallRow } from '#libs/console-api';

/** Calls the console's API, with a path below `/api/`. Rejects if that refuses. */
export type ConsoleCall = (method: string, path: string, body?: object) => Promise<unknown>;

/** The first prefix is the place to change it. */
const instance = z.object({ prefixes: z.array(z.string()) });

const breakerSchema = z.object({
  key: z.string(),
  group: z.string(),
  state: z.string(),
  properties: z.object({
    timeoutEnabled: z.boolean(),
    timeoutMs: z.number(),
    fallbackEnabled: z.boolean(),
    circuitBreakerEnabled: z.boolean(),
    forceClosed: z.boolean(),
    requestVolumeThreshold: z.number(),
    errorThresholdPercentage: z.number(),
    sleepWindowMs: z.number(),
    statsWindowMs: z.number(),
    resilience4j: z
      .object({
        circuitBreaker: instance.extend({ windowUnit: z.string(), windowSize: z.number() }).optional(),
        timeLimiter: instance.optional(),
        retry: instance.extend({ maxAttempts: z.number() }).optional(),
      })
      .optional(),
  }),
  totals: z.record(z.string(), z.number()),
});

const ribbonSchema = z.object({
  service: z.string(),
  readTimeout: z.number(),
  maxAutoRetries: z.number(),
  maxAutoRetriesNextServer: z.number(),
  setByClient: z.array(z.string()),
});

const clientsSchema = z.object({ services: z.array(ribbonSchema), commands: z.array(breakerSchema) });

export type Breaker = z.infer<typeof breakerSchema>;
export type Ribbon = z.infer<typeof ribbonSchema>;
/** Of all instances of one app, so a service or a key comes once for each instance. */
export type Clients = z.infer<typeof clientsSchema>;

interface ListedFault {
  readonly id: string;
  readonly service: string;
  readonly summary: string;
  readonly hits: number;
}

export interface FaultList {
  readonly faults: readonly ListedFault[];
  readonly targets: readonly FaultTarget[];
}

interface Outcome {
  readonly problems: readonly string[];
}

/** What a sweep asks of the console. */
export class Sandbox {
  constructor(private readonly call: ConsoleCall) {}

  faults(): Promise<FaultList> {
    return this.call('GET', 'faults') as Promise<FaultList>;
  }

  addFault(keys: object): Promise<ListedFault & Outcome> {
    return this.call('POST', 'faults', keys) as Promise<ListedFault & Outcome>;
  }

  removeFault(id: string): Promise<Outcome> {
    return this.call('DELETE', `faults/${id}`) as Promise<Outcome>;
  }

  async sliderRate(): Promise<number> {
    return ((await this.call('GET', 'load')) as { rate: number }).rate;
  }

  async trace(traceId: string): Promise<readonly WaterfallRow[]> {
    return ((await this.call('GET', `traces/${traceId}`)) as TraceDetails).rows;
  }

  /** Empty for an app that is not built on Tarmac and has no sidecar. */
  async clients(app: string): Promise<Clients> {
    const { instances } = (await this.call('GET', `clients/${encodeURIComponent(app)}`)) as { instances: unknown[] };
    const reports = instances.flatMap((report) => clientsSchema.safeParse(report).data ?? []);
    return {
      services: reports.flatMap(({ services }) => services),
      commands: reports.flatMap(({ commands }) => commands),
    };
  }

  /** Closes the app's breakers, forgets which instances it has marked down, and refills its retry budgets. */
  resetClients(app: string): Promise<Outcome> {
    return this.call('POST', `clients/${encodeURIComponent(app)}/reset`) as Promise<Outcome>;
  }
}
