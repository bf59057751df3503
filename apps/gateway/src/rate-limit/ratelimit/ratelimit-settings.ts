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

const REPOSITORIES = { inmemory: 'memory', redis: 'redis', jpa: 'postgresql' } as const;
const CHOICES = 'REDIS or JPA (PostgreSQL) to share counters between gateways, or IN_MEMORY for one gateway';

function repositoryFault(name: string): string {
  if (name === 'consul') return `Tarmac keeps no counters in Consul. Use ${CHOICES}`;
  return name.startsWith('bucket4j') ? `Bucket4j's stores run only on the JVM. Use ${CHOICES}` : `must be ${CHOICES}`;
}

export const ratelimitSettings = defineSettings(
  'zuul.ratelimit',
  z
    .object({
      enabled: z.boolean().default(false).describe('Whether any of this applies'),
      keyPrefix: z.string().optional().describe("The start of every key. The application's name unless set"),
      repository: z.string().default('IN_MEMORY').describe('Where counters are kept: IN_MEMORY, REDIS or JPA'),
      storeTimeout: duration('ms')
        .refine((ms) => ms > 0, 'must be above 0')
        .default(2000)
        .describe('How long to wait for Redis or PostgreSQL before the request is let through'),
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
    .transform(({ repository, ...rules }, context) => {
      const name = relaxed(repository.trim()) || 'inmemory';
      const store = Object.entries(REPOSITORIES).find(([known]) => known === name)?.[1];
      // A file that names a store it does not use is no reason to refuse the start.
      if (!store && rules.enabled)
        context.addIssue({ code: 'custom', path: ['repository'], message: repositoryFault(name) });
      return { ...rules, store: store ?? 'memory' };
    }),
);

export type PolicyRules = z.infer<typeof policy>;
export type RatelimitSettings = z.infer<typeof ratelimitSettings.schema>;
