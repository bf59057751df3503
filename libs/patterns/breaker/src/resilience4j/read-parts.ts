import type { SettingsView } from '#libs/config';
import type { Backoff } from '#libs/core';
import { type CommandProperties, NO_LIMIT, ThreadPoolProperties } from '../properties.js';
import { findInstance } from './instances.js';
import type { BulkheadRules, CircuitBreakerRules, Resilience4jParts, RetryRules, TimeLimiterRules } from './parts.js';
import { LONGEST_MS, type ValuesOf } from './sections.js';

type Names = readonly [string, ...string[]];

const MOST_WAITING_CALLS = 10_000;

function backoffOf(values: ValuesOf<'retry' | 'circuitbreaker'>, firstMs: number, maxMs: number = LONGEST_MS): Backoff {
  const grows = values.enableExponentialBackoff;
  return {
    firstMs: Math.trunc(firstMs),
    multiplier: grows ? values.exponentialBackoffMultiplier : 1,
    maxMs: grows ? Math.trunc(maxMs) : LONGEST_MS,
    jitter: values.enableRandomizedWait ? values.randomizedWaitFactor : 0,
  };
}

function circuitBreakerOf(view: SettingsView, names: Names, always: boolean): CircuitBreakerRules | undefined {
  const found = findInstance(view, 'circuitbreaker', names, always);
  if (!found) return undefined;
  const { instance, values } = found;
  const { initialState } = values;
  return {
    ...instance,
    windowUnit: values.slidingWindowType === 'COUNT_BASED' ? 'calls' : 'seconds',
    windowSize: values.slidingWindowSize,
    minimumCalls: values.minimumNumberOfCalls,
    failurePercent: values.failureRateThreshold,
    slowPercent: values.slowCallRateThreshold,
    slowCallMs: values.slowCallDurationThreshold,
    openWait: backoffOf(values, values.waitDurationInOpenState, values.exponentialMaxWaitDurationInOpenState),
    halfOpensByItself: values.automaticTransitionFromOpenToHalfOpenEnabled,
    probes: values.permittedNumberOfCallsInHalfOpenState,
    maxHalfOpenMs: Math.trunc(values.maxWaitDurationInHalfOpenState),
    afterHalfOpen: values.transitionToStateAfterWaitDuration,
    initialState,
    initialPhase: initialState === 'OPEN' || initialState === 'HALF_OPEN' ? initialState : undefined,
  };
}

function timeLimiterOf(view: SettingsView, names: Names, always: boolean): TimeLimiterRules | undefined {
  const found = findInstance(view, 'timelimiter', names, always);
  if (!found) return undefined;
  const { timeoutDuration, cancelRunningFuture } = found.values;
  return { ...found.instance, timeoutMs: Math.trunc(timeoutDuration), interrupts: cancelRunningFuture };
}

function bulkheadOf(view: SettingsView, names: Names): BulkheadRules | undefined {
  const found = findInstance(view, 'bulkhead', names);
  if (!found) return undefined;
  const { maxConcurrentCalls, maxWaitDuration } = found.values;
  return { ...found.instance, maxCalls: maxConcurrentCalls, maxWaitMs: Math.trunc(maxWaitDuration) };
}

function retryOf(view: SettingsView, names: Names): RetryRules | undefined {
  const found = findInstance(view, 'retry', names);
  if (!found) return undefined;
  const { instance, values } = found;
  const backoff = backoffOf(values, values.waitDuration, values.exponentialMaxWaitDuration);
  return { ...instance, maxAttempts: values.maxAttempts, backoff };
}

/** With `always`, the circuit and the timeout are Resilience4j's even if no setting names them, and there is no retry. */
export function readParts(view: SettingsView, names: Names, always: boolean): Resilience4jParts | undefined {
  if (!always && !view.has('resilience4j')) return undefined;
  const parts = {
    circuitBreaker: circuitBreakerOf(view, names, always),
    timeLimiter: timeLimiterOf(view, names, always),
    bulkhead: bulkheadOf(view, names),
    retry: always ? undefined : retryOf(view, names),
  };
  return Object.values(parts).some(Boolean) ? parts : undefined;
}

/** Resilience4j limits neither calls nor fallbacks unless it is told to. */
export const NO_BULKHEAD: Partial<CommandProperties> = {
  isolationStrategy: 'SEMAPHORE',
  maxConcurrentRequests: NO_LIMIT,
  fallbackMaxConcurrentRequests: NO_LIMIT,
};

/** An `initialState` that lasts. It ranks below Hystrix's switches, so that the console can still force the breaker. */
export function heldState({ circuitBreaker }: Resilience4jParts): Partial<CommandProperties> {
  const state = circuitBreaker?.initialState;
  if (state === 'DISABLED') return { circuitBreakerEnabled: false };
  if (state === 'FORCED_OPEN') return { forceOpen: true };
  return state === 'METRICS_ONLY' ? { forceClosed: true } : {};
}

/** Puts each part in the place of Hystrix's values for the same thing. */
export function withParts(properties: CommandProperties, parts: Resilience4jParts): CommandProperties {
  const { circuitBreaker: circuit, timeLimiter, bulkhead } = parts;
  return {
    ...properties,
    resilience4j: parts,
    ...(circuit && {
      requestVolumeThreshold: Math.min(
        circuit.minimumCalls,
        circuit.windowUnit === 'calls' ? circuit.windowSize : Infinity,
      ),
      errorThresholdPercentage: circuit.failurePercent,
      sleepWindowMs: Math.min(circuit.openWait.firstMs, circuit.openWait.maxMs),
    }),
    ...(timeLimiter && {
      timeoutEnabled: true,
      timeoutMs: timeLimiter.timeoutMs,
      interruptOnTimeout: timeLimiter.interrupts,
    }),
    ...(bulkhead && { isolationStrategy: 'SEMAPHORE', maxConcurrentRequests: bulkhead.maxCalls }),
  };
}

/** A bulkhead is a pool of places, with a queue if calls may wait. Once its settings are gone, nothing new enters it. */
export function bulkheadPlaces(view: SettingsView, name: string): ThreadPoolProperties {
  const { maxCalls = NO_LIMIT, maxWaitMs = 0 } = bulkheadOf(view, [name]) ?? {};
  return {
    ...new ThreadPoolProperties(),
    coreSize: maxCalls,
    maximumSize: maxCalls,
    maxQueueSize: maxWaitMs > 0 ? MOST_WAITING_CALLS : -1,
    queueSizeRejectionThreshold: MOST_WAITING_CALLS,
  };
}
