import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { defineSettings, parsedText, relaxed, type SettingsSection, type SettingsView } from '#libs/config';
import { headerName } from '../../filters/header-settings.js';
import { beanIn, keyResolver, keyResolverOrBean, RESOLVER_CHOICES } from './key-resolvers.js';

const status = parsedText((text) => {
  const found = Object.entries(STATUS_CODES).find(
    ([code, reason = '']) => code === text.trim() || relaxed(reason.replaceAll(' ', '')) === relaxed(text.trim()),
  );
  if (!found || Number(found[0]) < 200) throw new RangeError();
  return Number(found[0]);
}, 'must be a status, such as 429 or TOO_MANY_REQUESTS');

const tokens = z.int().max(2 ** 31 - 1);

export const requestRateLimiterArgs = z.object({
  redisRateLimiter: z.object({
    replenishRate: tokens.min(1).describe('Tokens that a bucket gains each second'),
    burstCapacity: tokens.min(0).default(1).describe('Tokens that a bucket holds'),
    requestedTokens: tokens.min(1).default(1).describe('Tokens that a request takes'),
  }),
  keyResolver: keyResolverOrBean.optional().describe('What tells callers apart. The signed-in user unless set'),
  rateLimiter: z
    .string()
    .refine((text) => beanIn(text) === 'redisRateLimiter', 'must be "#{@redisRateLimiter}": there is no other')
    .optional(),
  statusCode: status.default(429).describe('The status of a refusal'),
  denyEmptyKey: z.boolean().optional().describe('Whether a request without a key is refused'),
  emptyKeyStatus: status.optional().describe('The status that it then gets'),
});

export type RequestRateLimiterArgs = z.infer<typeof requestRateLimiterArgs>;

const gatewaySection = <T>(name: string, schema: z.ZodType<T>): SettingsSection<T> =>
  defineSettings(`spring.cloud.gateway.${name}`, schema, {
    alsoUnder: [`spring.cloud.gateway.server.webflux.${name}`],
  });

/** The newer prefix outranks the older. */
export const bindEither = <T>(view: SettingsView, section: SettingsSection<T>): T =>
  view.bind(section, [...section.alsoUnder, section.prefix]);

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
    emptyKeyStatusCode: status.default(403).describe('The status of that refusal'),
  }),
);

export const beanSettings = defineSettings(
  'tarmac.key-resolvers',
  z.record(z.string(), keyResolver).describe(`What each KeyResolver bean does: \`${RESOLVER_CHOICES}\``),
);
