import type { Clock } from '#libs/core';
import {
  availabilityFiltering,
  bestAvailable,
  DEFAULT_HEALTH,
  DEFAULT_LIMITS,
  type PoolOptions,
  preferringZone,
  randomHost,
  retrying,
  roundRobin,
  type Rule,
  weightedResponseTime,
  zoneAvoidance,
} from '#libs/pool';
import type { RibbonSettings, RuleName } from './ribbon-settings.js';

const RULES: Readonly<Record<RuleName, (ribbon: RibbonSettings, clock: Clock) => Rule>> = {
  ZoneAvoidanceRule: ({ activeConnectionsLimit }) => zoneAvoidance(activeConnectionsLimit),
  RoundRobinRule: () => roundRobin(),
  RandomRule: () => randomHost(),
  AvailabilityFilteringRule: ({ activeConnectionsLimit }) => availabilityFiltering(activeConnectionsLimit),
  BestAvailableRule: () => bestAvailable(),
  WeightedResponseTimeRule: (ribbon, clock) => weightedResponseTime(clock, ribbon.serverWeightTaskTimerInterval),
  RetryRule: () => retrying(),
};

/** Ribbon's settings in the pool's terms. */
export function poolOptions(ribbon: RibbonSettings, clock: Clock, ownZone: () => string | undefined): PoolOptions {
  return {
    rule: preferringZone(RULES[ribbon.nfLoadBalancerRuleClassName](ribbon, clock), ownZone),
    limits: {
      ...DEFAULT_LIMITS,
      maxPerHost: ribbon.maxConnectionsPerHost,
      maxTotal: ribbon.maxTotalConnections,
      maxWaitMs: ribbon.connectionManagerTimeout,
      primed: ribbon.enablePrimeConnections ? 1 : 0,
    },
    health: {
      ...DEFAULT_HEALTH,
      faultsInARow: ribbon.connectionFailureCountThreshold,
      sitOutMs: ribbon.circuitTripTimeoutFactorSeconds * 1000,
      maxSitOutMs: ribbon.circuitTripMaxTimeoutSeconds * 1000,
    },
  };
}
