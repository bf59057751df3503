import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock } from '#libs/core';
import { Discovery } from '#libs/discovery';
import { Logs } from '#libs/nest';
import { RateLimit } from '../../rate-limit/ratelimit/ratelimit.js';
import { FilterSet } from '../filter-set.js';
import { canaryFilters } from './canary.filter.js';
import { corsFilters } from './cors.filter.js';
import { LoadShedding } from './load-shedding.filter.js';
import { Mirrors } from './mirror.filter.js';
import { requestLogFilters } from './request-log.filter.js';
import { serviceCredentialsFilters } from './service-credentials.filter.js';
import { signInFilters } from './sign-in.filter.js';
import { staticResponseFilters } from './static-response.filter.js';

/** The filters that ship with the gateway, and that settings switch on. One that is off costs a request nothing. */
@Injectable()
export class OptionalFilters {
  constructor(
    filters: FilterSet,
    settings: Settings,
    clock: Clock,
    logs: Logs,
    discovery: Discovery,
    loadShedding: LoadShedding,
    rateLimit: RateLimit,
    mirrors: Mirrors,
  ) {
    const switchedOn = settings.derive((view) => [
      ...requestLogFilters(view, clock, logs),
      ...corsFilters(view),
      ...loadShedding.filters(view),
      ...signInFilters(view, clock),
      ...rateLimit.filters(view),
      ...staticResponseFilters(view),
      ...serviceCredentialsFilters(view),
      ...canaryFilters(view, discovery),
      ...mirrors.filters(view),
    ]);
    filters.replace('optional', switchedOn.current);
    switchedOn.onChange((next) => filters.replace('optional', next));
  }
}
