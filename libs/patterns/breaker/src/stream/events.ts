import type { Clock } from '#libs/core';
import type { CommandContext } from '../call.js';
import type { CommandProperties } from '../properties.js';
import type { Instance, Resilience4jParts } from '../resilience4j/parts.js';
import type { Tally } from '../resilience4j/sliding-window.js';

/** One event of `hystrix.stream`. The field names are Hystrix's, and every number is whole. */
export interface StreamEvent {
  readonly type: string;
  readonly name: string;
  readonly [field: string]: unknown;
}

export function eventHeader(type: string, name: string, clock: Clock): StreamEvent {
  return { type, name, currentTime: clock.epochMs(), reportingHosts: 1 };
}

function prefixed(prefix: string, fields: Readonly<Record<string, unknown>>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefix + name, value]));
}

function propertyValues(properties: CommandProperties): Record<string, unknown> {
  return prefixed('propertyValue_', {
    circuitBreakerRequestVolumeThreshold: properties.requestVolumeThreshold,
    circuitBreakerSleepWindowInMilliseconds: properties.sleepWindowMs,
    circuitBreakerErrorThresholdPercentage: Math.round(properties.errorThresholdPercentage),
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

/** Only for a command that has parts of Resilience4j's. `resilience4j` has the prefix of the settings for each. */
function resilience4jFields(parts: Resilience4jParts, tally: Tally | undefined): Record<string, unknown> {
  const { circuitBreaker: circuit } = parts;
  const prefixes = (Object.entries(parts) as [string, Instance | undefined][]).flatMap(([kind, part]) =>
    part ? [[kind.toLowerCase(), part.prefixes[0]] as const] : [],
  );
  return {
    resilience4j: Object.fromEntries(prefixes),
    ...(tally && { bufferedCalls: tally.calls, failedCalls: tally.failed, slowCalls: tally.slow }),
    ...(circuit &&
      prefixed('propertyValue_', {
        slidingWindowType: circuit.windowUnit === 'calls' ? 'COUNT_BASED' : 'TIME_BASED',
        slidingWindowSize: circuit.windowSize,
        slowCallRateThreshold: Math.round(circuit.slowPercent),
        slowCallDurationThreshold: Math.round(circuit.slowCallMs),
        permittedNumberOfCallsInHalfOpenState: circuit.probes,
        enableExponentialBackoff: circuit.openWait.multiplier !== 1,
        enableRandomizedWait: circuit.openWait.jitter > 0,
      })),
  };
}

export function commandEvent({ key, clock, circuit, metrics, properties }: CommandContext, group: string): StreamEvent {
  const nowMs = clock.nowMs();
  const state = circuit.state(nowMs);
  const circuitReason = circuit.whyOpen(nowMs);
  const health = circuit.health(nowMs);
  const { events, mostActive, execute, total } = metrics.rolling(nowMs);
  return {
    ...eventHeader('HystrixCommand', key, clock),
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
    ...(circuitReason !== undefined && { circuitReason }),
    ...(properties.resilience4j && resilience4jFields(properties.resilience4j, circuit.tally(nowMs))),
    latencyExecuteHistogram: execute.toJSON(),
    latencyTotalHistogram: total.toJSON(),
  };
}
