import { Module } from '@nestjs/common';
import { Limiters } from '../rate-limit/limiters.js';
import { RequestRateLimiter } from '../rate-limit/request-rate-limiter/request-rate-limiter.js';
import { UserFilters } from '../user-filters/user-filters.js';
import { FilterSet } from './filter-set.js';

const providers = [FilterSet, UserFilters, Limiters, RequestRateLimiter];

/** What both the routes and the shipped filters are built on. */
@Module({ providers, exports: providers })
export class FilterSetModule {}
