import type { Platform } from '#libs/service';
import type { FilterSource } from '../filter-set.js';
import { corsFilters } from './cors.filter.js';

/** The filters that ship with the gateway, and that settings switch on. */
export function optionalFilters(platform: Platform): FilterSource[] {
  return [corsFilters(platform)];
}
