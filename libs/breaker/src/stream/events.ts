import type { Clock } from '#libs/core';
import type { Histogram } from '#libs/stats';
import type { CommandParts } from '../call.js';
import type { CollapserProperties, CommandProperties } from '../properties.js';
import type { ThreadPool } from '../thread-pool.js';

/** One event of `hystrix.stream`. The field names are Hystrix's, and every number is whole. */
export interface StreamEvent {
  readonly type: string;
  readonly name: string;
  readonly [field: string]: unknown;
}

const header = (type: string, name: string, clock: Clock): StreamEvent => ({
  type,
  name,
  currentTime: clock.epochMs(),
  reportingHosts: 1,
});

function prefixed(prefix: string, fields: Readonly<Record<string, unknown>>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefix + name, value]));
}

function propertyValues(properties: CommandProperties): Record<string, unknown> {
  return prefixed('propertyValue_', {
    circuitBreakerRequestVolumeThreshold: properties.requestVolumeThreshold,
    circuitBreakerSleepWindowInMilliseconds: properties.sleepWindowMs,
    circuitBreakerErrorThresholdPercentage: properties.errorThresholdPercentage,
    circuitBreakerForceOpen: properties.forceOpen,
    circuitBreakerForceClosed: properties.forceClosed,
    circuitBreakerEnabled: properties.circuitBreakerEnabled,
    executionIsolationStrategy: properties.isolationStrategy,
    executionIsolationThreadTimeoutInMilliseconds: properties.timeoutMs,
    executionTimeoutInMilliseconds: properties.timeoutMs,
    executionIsolationThreadInterruptOnTimeout: properties.interruptOnTimeout,
    executionIsolationThreadPoolKeyOverride: properties.threadPoolKey ?? null,
    executionIsolationSemaphoreMaxConcurrentRequests: properties.maxConcurrentRequests,
    fallbackIsolationSemaphoreMaxConcurrentRequests: properties.fallbackMaxConcurrentRequests,
    metricsRollingStatisticalWindowInMilliseconds: properties.statsWindowMs,
    requestCacheEnabled: properties.requestCacheEnabled,
    requestLogEnabled: properties.requestLogEnabled,
  });
}

export function commandEvent({ key, clock, circuit, metrics, properties }: CommandParts, group: string): StreamEvent {
  const nowMs = clock.nowMs();
  const state = circuit.state(nowMs);
  const health = circuit.health(nowMs);
  const { events, mostActive, execute, total } = metrics.rolling(nowMs);
  return {
    ...header('HystrixCommand', key, clock),
    group,
    threadPool: properties.threadPoolKey ?? group,
    isCircuitBreakerOpen: state === 'OPEN' || state === 'HALF_OPEN' || state === 'FORCED_OPEN',
    errorPercentage: health.errorPercentage,
    errorCount: health.errors,
    requestCount: health.total,
    ...prefixed('rollingCount', { ...events, Emit: 0, FallbackEmit: 0 }),
    currentConcurrentExecutionCount: metrics.active,
    rollingMaxConcurrentExecutionCount: mostActive,
    latencyExecute_mean: Math.trunc(execute.mean),
    latencyExecute: execute.percentiles(),
    latencyTotal_mean: Math.trunc(total.mean),
    latencyTotal: total.percentiles(),
    ...propertyValues(properties),
    // Tarmac's additions, which the stock dashboard ignores.
    circuitState: state,
    ...(state === 'OPEN' && { nextProbeInMs: circuit.nextProbeInMs(nowMs) }),
    latencyExecuteHistogram: execute.toJSON(),
    latencyTotalHistogram: total.toJSON(),
  };
}

export function threadPoolEvent(pool: ThreadPool, clock: Clock): StreamEvent {
  const stats = pool.stats(clock.nowMs());
  const properties = pool.properties.current;
  return {
    ...header('HystrixThreadPool', pool.key, clock),
    currentActiveCount: stats.active,
    currentCompletedTaskCount: stats.completed,
    currentCorePoolSize: properties.coreSize,
    currentLargestPoolSize: stats.largest,
    currentMaximumPoolSize: properties.maximumSize,
    currentPoolSize: Math.max(stats.active, Math.min(stats.completed + stats.active, properties.coreSize)),
    currentQueueSize: stats.queued,
    currentTaskCount: stats.completed + stats.active + stats.queued,
    rollingCountThreadsExecuted: stats.rollingExecuted,
    rollingMaxActiveThreads: stats.rollingMostActive,
    rollingCountCommandRejections: stats.rollingRejected,
    propertyValue_queueSizeRejectionThreshold: properties.queueSizeRejectionThreshold,
    propertyValue_metricsRollingStatisticalWindowInMilliseconds: properties.statsWindowMs,
  };
}

export function collapserEvent(
  key: string,
  properties: CollapserProperties,
  clock: Clock,
  counts: { batched: number; batches: number; fromCache: number; sizes: Histogram },
): StreamEvent {
  return {
    ...header('HystrixCollapser', key, clock),
    rollingCountRequestsBatched: counts.batched,
    rollingCountBatches: counts.batches,
    rollingCountResponsesFromCache: counts.fromCache,
    batchSize_mean: Math.trunc(counts.sizes.mean),
    batchSize: counts.sizes.percentiles([25, 50, 75, 90, 95, 99, 99.5, 100]),
    propertyValue_requestCacheEnabled: properties.requestCacheEnabled,
    propertyValue_maxRequestsInBatch: properties.maxRequestsInBatch,
    propertyValue_timerDelayInMilliseconds: properties.timerDelayMs,
  };
}
