import { z } from 'zod';
import { defineSettings, type SettingsSection, type SettingsView } from '#libs/config';
import { status } from '../../cloud/argument-types.js';
import { PREFIXES, ROOT } from '../../cloud/cloud-settings.js';
import { headerName } from '../../filters/header-settings.js';
import { beanIn, keyResolver, keyResolverOrBean, RESOLVER_CHOICES } from './key-resolvers.js';

const tokens = z.int().max(2 ** 31 - 1);

export const requestRateLimiterArgs = z.object({
  'redisRateLimiter.replenishRate': tokens.min(1),
  'redisRateLimiter.burstCapacity': tokens.min(0).default(1),
  'redisRateLimiter.requestedTokens': tokens.min(1).default(1),
  keyResolver: keyResolverOrBean.optional(),
  rateLimiter: z
    .string()
    .refine((text) => beanIn(text) === 'redisRateLimiter', 'must be "#{@redisRateLimiter}": there is no other')
    .optional(),
  statusCode: status().default(429),
  denyEmptyKey: z.boolean().optional(),
  emptyKeyStatus: status().optional(),
});

export type RequestRateLimiterArgs = z.infer<typeof requestRateLimiterArgs>;

const gatewaySection = <T>(name: string, schema: z.ZodType<T>): SettingsSection<T> =>
  defineSettings(`${PREFIXES[0]}.${name}`, schema, { alsoUnder: [`${ROOT}.${name}`] });

/** The newer prefix outranks the older. */
export const bindEither = <T>(view: SettingsView, section: SettingsSection<T>): T =>
  view.bind(section, [section.prefix, ...section.alsoUnder]);

export const headerSettings = gatewaySection(
  'redis-rate-limiter',
  z.object({
    includeHeaders: z.boolean().default(true).describe('Whether replies have the four headers'),
    remainingHeader: headerName.default('X-RateLimit-Remaining').describe('The header for the tokens that are left'),
    replenishRateHeader: headerName.default('X-RateLimit-Replenish-Rate').describe('That for `replenishRate`'),
    burstCapacityHeader: headerName.default('X-RateLimit-Burst-Capacity').describe('That for `burstCapacity`'),
    requestedTokensHeader: headerName.default('X-RateLimit-Requested-Tokens').describe('That for `requestedTokens`'),
  }),
);

export const emptyKeySettings = gatewaySection(
  'filter.request-rate-limiter',
  z.object({
    denyEmptyKey: z.boolean().default(true).describe('Whether a request without a key is refused, or passes uncounted'),
    emptyKeyStatusCode: status().default(403).describe('The status of that refusal'),
  }),
);

export const beanSettings = defineSettings(
  'tarmac.key-resolvers',
  z.record(z.string(), keyResolver).describe(`What each KeyResolver bean does: \`${RESOLVER_CHOICES}\``),
);
