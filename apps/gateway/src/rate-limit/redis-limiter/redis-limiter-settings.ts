import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import type { RedisServer } from '#libs/pool';
import { redisIfNamed, type StoreChoice } from '../stores/live-store.js';
import { policyKeys } from './limiting-policy.js';

const unused = z.string().optional().describe('No effect: `dyno.redis-limiter.connection.*` sizes the pool');

export const redisLimiterSettings = defineSettings(
  'zuul.redis-limiter',
  z.object({
    redisHost: z.string().optional().describe('The Redis server. Where no key names one, counters are kept in memory'),
    redisPort: z.int().min(1).max(65_535).optional().describe('Its port; 6379 unless set'),
    redisPassword: z.string().optional().describe('Its password'),
    redisConnectionTimeout: z.int().min(1).default(2000).describe('Milliseconds to connect'),
    redisPoolMaxIdle: unused,
    redisPoolMinIdle: unused,
    redisPoolMaxTotal: unused,
    redisPoolMaxWaitMillis: unused,
    redisKeyPrefix: z.string().default('#RL').describe('The start of every key'),
    channel: z.string().min(1).default('#RLConfigChannel').describe('Gateways with the same one share API changes'),
    checkActionTimeout: z.int().min(1).default(100).describe('Milliseconds to wait for Redis, before a request passes'),
    policyMap: z
      .record(z.string(), z.object(policyKeys))
      .superRefine((policies, context) => {
        const owners = new Map<string, string>();
        for (const [id, { pathRegExp }] of Object.entries(policies)) {
          const owner = owners.get(pathRegExp.source);
          if (owner)
            context.addIssue({ code: 'custom', path: [id, 'pathRegExp'], message: `${owner} has the same one` });
          owners.set(pathRegExp.source, id);
        }
      })
      .describe('The policies, by any name'),
  }),
);

export type RedisLimiterSettings = z.infer<typeof redisLimiterSettings.schema>;

function ownServer(view: SettingsView): RedisServer | undefined {
  const { redisHost, redisPort, redisPassword, redisConnectionTimeout } = view.bind(redisLimiterSettings);
  if (!redisHost && redisPort === undefined) return undefined;
  const access = { password: redisPassword || undefined, connectTimeoutMs: redisConnectionTimeout };
  return { host: redisHost || '127.0.0.1', port: redisPort ?? 6379, ...access };
}

export const REDIS = { name: 'redis-limiter', server: ownServer };

/** Redis, if any key names a server. Keys that are there for another pool count only once there is a policy. */
export function chooseStore(view: SettingsView): StoreChoice {
  const server = ownServer(view);
  const isInUse = server !== undefined || Object.keys(view.bind(redisLimiterSettings).policyMap).length > 0;
  return isInUse ? redisIfNamed(view, REDIS.name, server) : { kind: 'memory' };
}
