import type { Platform } from '#libs/service';
import { rateLimitFilters } from '../../rate-limit/index.js';
import type { FilterSource } from '../filter-set.js';
import type { RateLimitHooks } from '../filter.js';
import { canaryFilters } from './canary.filter.js';
import { corsFilters } from './cors.filter.js';
import { loadSheddingFilters } from './load-shedding.filter.js';
import { mirrorFilters } from './mirror.filter.js';
import { requestLogFilters } from './request-log.filter.js';
import { serviceCredentialsFilters } from './service-credentials.filter.js';
import { signInFilters } from './sign-in.filter.js';
import { staticResponseFilters } from './static-response.filter.js';

/** The filters that ship with the gateway, and that settings switch on. One that is off is not in the chain at all. */
export function optionalFilters(
  platform: Platform,
  userFiles: { readonly rateLimitHooks: readonly RateLimitHooks[] },
): FilterSource[] {
  return [
    requestLogFilters(platform),
    corsFilters(platform),
    loadSheddingFilters(platform),
    signInFilters(platform),
    ...rateLimitFilters(platform, () => userFiles.rateLimitHooks),
    staticResponseFilters(platform),
    serviceCredentialsFilters(platform),
    canaryFilters(platform),
    mirrorFilters(platform),
  ];
}
