import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import { parseClusterExpression } from './cluster-expression.js';
import { parseAddress } from './stream-url.js';

const millis = z.int().min(10);
const EXPRESSION_FORMS = "must be appName, serviceId, 'a name' or metadata['key'], or several of these joined by ?:";

const section = defineSettings(
  'turbine',
  z.object({
    appConfig: z.array(z.string()).default([]).describe('The services in the registry to follow; * for all'),
    clusterNameExpression: z
      .string()
      .refine((text) => parseClusterExpression(text) !== undefined, EXPRESSION_FORMS)
      .default('appName')
      .describe('Gives the cluster of an instance in the registry'),
    combineHostPort: z.boolean().default(true).describe('False to tell instances apart by their host alone'),
    aggregator: z.object({
      clusterConfig: z.array(z.string()).default(['default']).describe('The clusters that are served'),
      summedTypes: z.array(z.string()).default([]).describe("Event types whose numbers are summed like Hystrix's"),
      flushMillis: millis.default(500).describe('How often merged events go out'),
      silenceMillis: millis.default(10_000).describe('How long a host may send no event before it leaves the sums'),
      maxListeners: z.int().min(1).default(100).describe('Listeners of one cluster at once'),
    }),
    configPropertyBasedDiscovery: z
      .record(
        z.string(),
        z.object({
          instances: z
            .array(
              z.string().refine((text) => parseAddress(text) !== undefined, 'must be host[:port] or an http(s) URL'),
            )
            .describe("A cluster's fixed instances"),
        }),
      )
      .describe('Fixed instances, by cluster'),
    fileBasedInstanceDiscovery: z.object({
      filePath: z.string().optional().describe('A file with one host[:port],cluster,up|down per line'),
    }),
    discovery: z.object({
      pollDelayMillis: millis.default(2000).describe('How often the file is read; the registry needs no polling'),
    }),
    instanceMonitor: z.object({
      hostRertyMillis: millis.optional().describe('The pause between attempts to reach a host, as Turbine spells it'),
      hostRetryMillis: millis.default(1000).describe('The same, spelled right'),
      eventStream: z.object({
        skipLineLogic: z.object({
          enabled: z.boolean().default(true).describe('Whether late events are dropped'),
          latencyThreshold: millis.default(2500).describe('How old, by its currentTime, an event may be'),
        }),
      }),
    }),
    endpoints: z.object({
      clusters: z.object({ enabled: z.boolean().default(true).describe('Whether /clusters is served') }),
    }),
  }),
);

export interface ClusterSettings {
  readonly name: string;
  /** Undefined leaves it to the instance's metadata. */
  readonly urlSuffix: string | undefined;
  readonly insertPort: boolean;
}

export type TurbineSettings = z.infer<typeof section.schema> & { readonly clusters: readonly ClusterSettings[] };

export function turbineSettings(view: SettingsView): TurbineSettings {
  const turbine = view.bind(section);
  // These keys hold a value and have keys below them too, which no schema can describe.
  const perCluster = (key: string, cluster: string): string | undefined => {
    const general = view.get(`turbine.${key}`);
    return view.get(`turbine.${key}.${cluster}`) ?? general;
  };
  const clusters = turbine.aggregator.clusterConfig.map((name) => ({
    name,
    urlSuffix: perCluster('instanceUrlSuffix', name),
    insertPort: perCluster('instanceInsertPort', name)?.trim().toLowerCase() !== 'false' || turbine.combineHostPort,
  }));
  return { ...turbine, clusters };
}
