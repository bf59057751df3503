import { Module } from '@nestjs/common';
import { ServiceCommands } from '#libs/proxy';
import { Fallbacks } from '../fallbacks/fallbacks.js';
import { SideCalls } from '../proxy/side-calls.js';
import { Limiters } from '../rate-limit/limiters.js';
import { RateLimit } from '../rate-limit/ratelimit/ratelimit.js';
import { RedisLimiter } from '../rate-limit/redis-limiter/redis-limiter.js';
import { SharedChanges } from '../rate-limit/redis-limiter/shared-changes.js';
import { RequestRateLimiter } from '../rate-limit/request-rate-limiter/request-rate-limiter.js';
import { RoutingModule } from '../routing/routing.module.js';
import { UserFilters } from '../user-filters/user-filters.js';
import { RibbonRoutingFilter } from './built-in/ribbon-routing.filter.js';
import { SimpleHostRoutingFilter } from './built-in/simple-host-routing.filter.js';
import { FilterSet } from './filter-set.js';
import { LoadShedding } from './optional/load-shedding.filter.js';
import { Mirrors } from './optional/mirror.filter.js';
import { OptionalFilters } from './optional/optional-filters.js';

const routing = [RibbonRoutingFilter, SimpleHostRoutingFilter, ServiceCommands.provider('gateway'), Fallbacks];
const optional = [OptionalFilters, LoadShedding, Mirrors, SideCalls];
const rateLimits = [Limiters, RateLimit, RedisLimiter, SharedChanges, RequestRateLimiter];

@Module({
  imports: [RoutingModule],
  providers: [FilterSet, UserFilters, ...routing, ...optional, ...rateLimits],
  exports: [FilterSet, RibbonRoutingFilter, SimpleHostRoutingFilter],
})
export class FiltersModule {}
