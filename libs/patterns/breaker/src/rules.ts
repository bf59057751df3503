import { type CommandProperties, NO_LIMIT } from './properties.js';
import { bulkheadRules, circuitBreakerRules, instanceKeys } from './resilience4j/rules.js';
import type { ThreadPool } from './thread-pool.js';

/** A number that governs a command and can be changed while it runs. The console draws a field for each. */
export interface Rule {
  readonly id: string;
  readonly label: string;
  readonly unit?: 'ms' | 's' | '%' | 'calls';
  readonly meaning: string;
  /** The one in force. */
  readonly value: number;
  /** The keys that can set it, highest first. The first reaches no further than it must. None if code fixes it. */
  readonly keys: readonly string[];
  /** The one of `keys` to write, unless a higher one is set. The first if left out. */
  readonly usualKey?: string;
  /** Whether even the lowest of `keys` wins over a value in code. */
  readonly outranksCode?: boolean;
  /** Why it does less than it says, as things are. */
  readonly caveat?: string;
}

/** Lets whoever makes a command add the rules of what runs inside it, and amend the command's own. */
export type AmendRules = (rules: readonly Rule[], properties: CommandProperties) => Rule[];

const keysOf = (kind: string, name: string, rest: string): string[] =>
  [name, 'default'].map((each) => `hystrix.${kind}.${each}.${rest}`);

function circuitCaveat({
  circuitBreakerEnabled,
  forceOpen,
  forceClosed,
  resilience4j,
}: CommandProperties): string | undefined {
  if (!circuitBreakerEnabled && resilience4j?.circuitBreaker) return 'It has no effect while the breaker is disabled.';
  if (!circuitBreakerEnabled) return 'It has no effect while circuitBreaker.enabled is false.';
  if (forceOpen || forceClosed) return `It has no effect while the breaker is forced ${forceOpen ? 'open' : 'closed'}.`;
  return undefined;
}

function bulkheadRule(key: string, properties: CommandProperties, pool: ThreadPool | undefined): Rule {
  const named = { id: 'bulkhead', label: 'Bulkhead' };
  if (!pool) {
    return {
      ...named,
      meaning: 'How many calls its semaphore admits at once.',
      value: properties.maxConcurrentRequests,
      keys: keysOf('command', key, 'execution.isolation.semaphore.maxConcurrentRequests'),
    };
  }
  const { coreSize, maximumSize } = pool.sizes;
  return {
    ...named,
    meaning: `How many calls run at once in the thread pool ${pool.key}, over all the breakers that use it.`,
    value: coreSize,
    keys: keysOf('threadpool', pool.key, 'coreSize'),
    caveat: maximumSize > coreSize ? `The pool still grows to its maximumSize of ${maximumSize}.` : undefined,
  };
}

function timeoutRule(key: string, { timeoutMs, timeoutEnabled, resilience4j }: CommandProperties): Rule {
  const limiter = resilience4j?.timeLimiter;
  return {
    id: 'timeout',
    label: 'Timeout',
    unit: 'ms',
    meaning: 'How long a call may take, with all its retries.',
    value: timeoutMs,
    ...(limiter
      ? instanceKeys(limiter, 'timeoutDuration')
      : { keys: keysOf('command', key, 'execution.isolation.thread.timeoutInMilliseconds') }),
    caveat: timeoutEnabled ? undefined : 'It has no effect while execution.timeout.enabled is false.',
  };
}

function circuitRules(key: string, properties: CommandProperties): Rule[] {
  const keys = (rest: string): string[] => keysOf('command', key, rest);
  const caveat = circuitCaveat(properties);
  const { errorThresholdPercentage, resilience4j } = properties;
  if (resilience4j?.circuitBreaker) return circuitBreakerRules(resilience4j.circuitBreaker, properties, caveat);
  return [
    {
      id: 'errorThreshold',
      label: 'Error threshold',
      unit: '%',
      meaning: 'The share of failed calls at which the breaker opens.',
      value: errorThresholdPercentage,
      keys: keys('circuitBreaker.errorThresholdPercentage'),
      caveat: caveat ?? (errorThresholdPercentage > 100 ? 'Above 100%, the breaker never opens.' : undefined),
    },
    {
      id: 'volumeThreshold',
      label: 'Volume threshold',
      meaning: 'The fewest calls in the window that can open the breaker.',
      value: properties.requestVolumeThreshold,
      keys: keys('circuitBreaker.requestVolumeThreshold'),
      caveat,
    },
    {
      id: 'window',
      label: 'Window',
      unit: 'ms',
      meaning: 'How far back the breaker counts calls.',
      value: properties.statsWindowMs,
      keys: keys('metrics.rollingStats.timeInMilliseconds'),
    },
    {
      id: 'sleepWindow',
      label: 'Sleep window',
      unit: 'ms',
      meaning: 'How long an open breaker waits before it lets a probe through.',
      value: properties.sleepWindowMs,
      keys: keys('circuitBreaker.sleepWindowInMilliseconds'),
      caveat,
    },
  ];
}

export function commandRules(key: string, properties: CommandProperties, pool: ThreadPool | undefined): Rule[] {
  const bulkhead = properties.resilience4j?.bulkhead;
  const isLimited = pool !== undefined || properties.maxConcurrentRequests < NO_LIMIT;
  return [
    timeoutRule(key, properties),
    ...circuitRules(key, properties),
    ...(bulkhead ? bulkheadRules(bulkhead) : isLimited ? [bulkheadRule(key, properties, pool)] : []),
  ];
}
