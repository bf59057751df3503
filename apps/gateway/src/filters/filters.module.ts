import { Module } from '@nestjs/common';
import { ServiceCommands } from '#libs/proxy';
import { CloudCalls } from '../cloud/cloud-calls.js';
import { CloudRoutingFilter } from '../cloud/cloud-routing.filter.js';
import { Forwards } from '../cloud/forwards.js';
import { Fallbacks } from '../fallbacks/fallbacks.js';
import { SideCalls } from '../proxy/side-calls.js';
import { RateLimit } from '../rate-limit/ratelimit/ratelimit.js';
import { RedisLimiter } from '../rate-limit/redis-limiter/redis-limiter.js';
import { SharedChanges } from '../rate-limit/redis-limiter/shared-changes.js';
import { RoutingModule } from '../routing/routing.module.js';
import { RibbonRoutingFilter } from './built-in/ribbon-routing.filter.js';
import { SimpleHostRoutingFilter } from './built-in/simple-host-routing.filter.js';
import { FilterSetModule } from './filter-set.module.js';
import { LoadShedding } from './optional/load-shedding.filter.js';
import { Mirrors } from './optional/mirror.filter.js';
import { OptionalFilters } from './optional/optional-filters.js';

const routing = [RibbonRoutingFilter, SimpleHostRoutingFilter, ServiceCommands.provider('gateway'), Fallbacks];
const cloud = [CloudRoutingFilter, CloudCalls, Forwards];
const optional = [OptionalFilters, LoadShedding, Mirrors, SideCalls];
const rateLimits = [RateLimit, RedisLimiter, SharedChanges];

@Module({
  imports: [RoutingModule, FilterSetModule],
  providers: [...routing, ...cloud, ...optional, ...rateLimits],
  exports: [FilterSetModule, RibbonRoutingFilter, SimpleHostRoutingFilter],
})
export class FiltersModule {}
