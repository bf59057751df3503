import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import type { ServiceInstance } from '#libs/discovery';
import { serverEntry, toInstance } from './server-list.js';

const RULE_NAMES = [
  'ZoneAvoidanceRule',
  'RoundRobinRule',
  'RandomRule',
  'AvailabilityFilteringRule',
  'BestAvailableRule',
  'WeightedResponseTimeRule',
  'RetryRule',
] as const;

export type RuleName = (typeof RULE_NAMES)[number];

const withoutPackage = (name: unknown): unknown => (typeof name === 'string' ? name.trim().split('.').at(-1) : name);
const count = z.int().min(0);
const limit = z.int().min(1);

export const RETRY_BUDGET = { retryBudgetPercent: 20, retryBudgetMinPerSecond: 20 };

const ribbonSchema = z.object({
  connectTimeout: z.int().default(1000).describe('Milliseconds to connect, per attempt; 0 for no limit'),
  readTimeout: z.int().default(1000).describe('Milliseconds of silence from the host, per attempt; 0 for no limit'),
  maxAutoRetries: count.max(100).default(0).describe('Further attempts on each chosen instance'),
  maxAutoRetriesNextServer: count.max(100).default(1).describe('Further instances to try'),
  okToRetryOnAllOperations: z.boolean().default(false).describe('Whether calls that are not idempotent are resent'),
  retryableStatusCodes: z.array(z.int().min(100).max(599)).default([]).describe('Statuses that are retried'),
  retryBudgetPercent: count
    .default(RETRY_BUDGET.retryBudgetPercent)
    .describe('Retries allowed per 100 calls of the last 10 seconds'),
  retryBudgetMinPerSecond: count
    .default(RETRY_BUDGET.retryBudgetMinPerSecond)
    .describe('Retries allowed on top of that, however few the calls'),
  listOfServers: z.array(serverEntry).default([]).describe('Instances as [scheme://]host[:port], without a registry'),
  eureka: z.object({ enabled: z.boolean().default(true).describe('False to use listOfServers alone') }),
  niwsServerListClassName: z.string().optional().describe('ConfigurationBasedServerList to use listOfServers alone'),
  serverListRefreshInterval: count.optional().describe('Has no effect: a change of instances applies at once'),
  isSecure: z.boolean().optional().describe('Whether to use https where no scheme is given'),
  isHostnameValidationRequired: z.boolean().default(true).describe('Whether a certificate must name its host'),
  maxConnectionsPerHost: limit.default(50).describe('Connections to one instance'),
  maxTotalConnections: limit.default(200).describe('Connections in use at once, over all instances'),
  connectionManagerTimeout: count.default(2000).describe('Milliseconds to wait for a free connection'),
  enablePrimeConnections: z.boolean().default(false).describe('Whether each new instance is connected to at once'),
  primeConnectionsUri: z.string().startsWith('/').default('/').describe('What a primed connection asks for'),
  nfLoadBalancerRuleClassName: z
    .preprocess(withoutPackage, z.enum(RULE_NAMES))
    .default('ZoneAvoidanceRule')
    .describe('How an instance is chosen; per service only'),
  activeConnectionsLimit: limit.optional().describe('Calls under way from which the filtering rules skip an instance'),
  serverWeightTaskTimerInterval: limit.default(30_000).describe('Milliseconds between weighings by response time'),
});

const trippingSchema = z.object({
  connectionFailureCountThreshold: limit.default(3).describe('Faults in a row that mark an instance down'),
  circuitTripTimeoutFactorSeconds: limit.default(10).describe('How long a silent or flaky instance first sits out'),
  circuitTripMaxTimeoutSeconds: limit.default(30).describe('The longest that it sits out'),
});

const ribbonSection = defineSettings('ribbon', ribbonSchema, { alsoUnder: ['*.ribbon'] });
const trippingSection = defineSettings('niws.loadbalancer.default', trippingSchema, {
  alsoUnder: ['niws.loadbalancer.*'],
});

export interface RibbonSettings
  extends Omit<z.infer<typeof ribbonSchema>, 'listOfServers'>, z.infer<typeof trippingSchema> {
  readonly listOfServers: readonly ServiceInstance[];
  readonly usesRegistry: boolean;
}

export type RetrySettings = Pick<
  RibbonSettings,
  'readTimeout' | 'maxAutoRetries' | 'maxAutoRetriesNextServer' | 'retryableStatusCodes' | 'okToRetryOnAllOperations'
> & {
  /** @internal The pause before each retry, which are counted from 1. */
  readonly waitMs?: (retry: number) => number;
  /** @internal Narrows what is retried. It gets the error, or nothing for a status. */
  readonly allows?: (error?: unknown) => boolean;
};

/** `<serviceId>.ribbon.<Key>`, then `ribbon.<Key>`, then the default. */
export function ribbonSettings(view: SettingsView, serviceId: string): RibbonSettings {
  const own = view.bind(ribbonSection, `${serviceId}.ribbon`);
  const ribbon = view.bind(ribbonSection, [`${serviceId}.ribbon`, 'ribbon']);
  return {
    ...ribbon,
    ...view.bind(trippingSection, [`niws.loadbalancer.${serviceId}`, trippingSection.prefix]),
    nfLoadBalancerRuleClassName: own.nfLoadBalancerRuleClassName,
    listOfServers: ribbon.listOfServers.flatMap((entry) => toInstance(entry, serviceId, ribbon.isSecure) ?? []),
    usesRegistry: ribbon.eureka.enabled && !ribbon.niwsServerListClassName?.endsWith('ConfigurationBasedServerList'),
  };
}

/** Throws if a Ribbon value is wrong, so that it stops the start or the refresh rather than a service's first call. */
export function checkRibbonSettings(view: SettingsView): void {
  const keys = view.sources.flatMap(({ properties }) => [...properties.keys()]);
  const services = keys.flatMap((key) => /^([^.]+)\.ribbon\./.exec(key)?.[1] ?? []);
  for (const serviceId of new Set(['default', ...services])) ribbonSettings(view, serviceId);
}
