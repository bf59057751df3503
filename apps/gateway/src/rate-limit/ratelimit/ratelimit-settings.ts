import { z } from 'zod';
import { defineSettings, duration, relaxed } from '#libs/config';
import { ORDER } from '../../filters/order.js';
import { isHostName, isRange, RANGE_RULE } from '../addresses.js';
import { matchType } from './match-types.js';

const DAY_MS = 86_400_000;

// The upper limits keep a counter within PostgreSQL's integer.
const policy = z
  .object({
    limit: z.int().min(0).max(2e9).optional().describe('Requests per window'),
    quota: duration('s')
      .refine((ms) => ms >= 1 && ms <= 20 * DAY_MS, 'must be from 1ms to 20d')
      .optional()
      .describe('Handling time per window'),
    refreshInterval: duration('s')
      .refine((ms) => ms > 0 && ms % 1000 === 0 && ms <= 3660 * DAY_MS, 'must be whole seconds, from 1s to 3660d')
      .default(60_000)
      .describe('The length of the window'),
    type: z.array(matchType).describe('What tells callers apart, each as `name` or `name=matcher`'),
    breakOnMatch: z.boolean().default(false).describe('Whether the policies after this one are left out if it applies'),
  })
  .refine(({ limit, quota }) => limit !== undefined || quota !== undefined, 'needs a limit or a quota');

const STORES = { IN_MEMORY: 'memory', REDIS: 'redis', JPA: 'postgresql', CONSUL: 'consul' } as const;
const STORE_NAMES = Object.keys(STORES) as (keyof typeof STORES)[];
/** Java's data grids. One of the stores stands in for them. */
const GRIDS = ['BUCKET4J_JCACHE', 'BUCKET4J_HAZELCAST', 'BUCKET4J_IGNITE', 'BUCKET4J_INFINISPAN'];
const CHOICES = [...STORE_NAMES, ...GRIDS].join(', ');

export const ratelimitSettings = defineSettings(
  'zuul.ratelimit',
  z
    .object({
      enabled: z.boolean().default(false).describe('Whether any of this applies'),
      keyPrefix: z.string().optional().describe("The start of every key. The application's name unless set"),
      repository: z
        .string()
        .default('IN_MEMORY')
        .describe('Where counters are kept: IN_MEMORY, REDIS, JPA or CONSUL. BUCKET4J_* asks for token buckets'),
      bucket4jStore: z
        .enum(STORE_NAMES)
        .optional()
        .describe('Where those buckets are kept. Unless set: Redis if a key names one, else memory'),
      storeTimeout: duration('ms')
        .refine((ms) => ms > 0, 'must be above 0')
        .default(2000)
        .describe('How long to wait for a shared store before the request is let through'),
      preFilterOrder: z.int().default(ORDER.pre.RateLimitPreFilter).describe('The order of RateLimitPreFilter'),
      postFilterOrder: z.int().default(ORDER.post.RateLimitPostFilter).describe('The order of RateLimitPostFilter'),
      policyList: z.record(z.string(), z.array(policy)).describe('Policies by route id'),
      defaultPolicyList: z.array(policy).describe('The policies of every route that has none of its own'),
      policies: z.record(z.string(), policy).describe("The old form: one policy, in front of the route's list"),
      defaultPolicy: policy.optional().describe('The old form: one policy, in front of the default list'),
      responseHeaders: z.enum(['NONE', 'STANDARD', 'VERBOSE']).optional().describe('VERBOSE unless set'),
      addResponseHeaders: z.boolean().optional().describe('The old form: true is VERBOSE, and false is NONE'),
      denyRequest: z.object({
        origins: z
          .array(z.string().refine((text) => isRange(text) || isHostName(text), RANGE_RULE))
          .describe('Addresses and ranges that are always refused'),
        responseStatusCode: z.int().min(400).max(599).default(403).describe('The status they get'),
      }),
    })
    .transform(({ repository, bucket4jStore, ...rules }, context) => {
      const name = relaxed(repository.trim()) || 'inmemory';
      const grid = GRIDS.find((known) => relaxed(known) === name);
      const store = grid ? bucket4jStore : STORE_NAMES.find((known) => relaxed(known) === name);
      // A file that names a store it does not use is no reason to refuse the start.
      if (!grid && !store && rules.enabled)
        context.addIssue({ code: 'custom', path: ['repository'], message: `must be one of ${CHOICES}` });
      return { ...rules, grid, store: store && STORES[store] };
    }),
);

export type PolicyRules = z.infer<typeof policy>;
export type RatelimitSettings = z.infer<typeof ratelimitSettings.schema>;
