import type { Logs } from '../logging/logs.js';
import type { Meter } from '../metrics/meter.js';
import type { RecentRequests } from '../metrics/recent-requests.js';
import type { Platform } from '../platform.js';
import { managementSettings } from '../service-settings.js';
import { activityEndpoint } from './activity-endpoint.js';
import type { Endpoint } from './endpoint.js';
import { type HealthChecks, healthEndpoint } from './health.js';
import { loggersEndpoints } from './loggers-endpoints.js';
import { metricsEndpoints } from './metrics-endpoints.js';
import { settingsEndpoints } from './settings-endpoints.js';

interface Sources {
  readonly logs: Logs;
  readonly health: HealthChecks;
  readonly meters: readonly Meter[];
  readonly recent: RecentRequests;
}

/** The endpoints that every app has. */
export function standardEndpoints(platform: Platform, { logs, health, meters, recent }: Sources): Endpoint[] {
  const { settings, breakers, outbound } = platform;
  const management = settings.watch(managementSettings);
  const asIsoDuration = (durationMs: number): string => `PT${(durationMs / 1000).toFixed(6)}S`;
  return [
    healthEndpoint(health, () => management.current.endpoint.health.showDetails),
    ...settingsEndpoints(settings, platform.logger('config')),
    ...metricsEndpoints(meters),
    ...loggersEndpoints(logs),
    // The last 100 requests, under Spring Boot 3's name and under Spring Boot 2's.
    { id: 'httpexchanges', method: 'GET', handle: () => ({ exchanges: recent.list(asIsoDuration) }) },
    { id: 'httptrace', method: 'GET', handle: () => ({ traces: recent.list(Math.round) }) },
    { id: 'hystrix.stream', method: 'GET', alsoAtRoot: true, handle: ({ response }) => breakers.stream(response) },
    { id: 'circuitbreakerevents', method: 'GET', handle: () => ({ circuitBreakerEvents: breakers.stateChanges() }) },
    { id: 'pools', method: 'GET', handle: () => outbound.counters() },
    activityEndpoint(platform, meters),
  ];
}
