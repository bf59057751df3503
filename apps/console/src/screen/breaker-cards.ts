import type { StreamEvent } from '#libs/breaker';
import type { BreakerCard, BreakerState, ThreadPoolCard } from '#libs/console-api';
import { sumOf } from '#libs/core';
import { mergeEvents } from '../turbine/merge.js';

/** The latest events of one instance's `hystrix.stream`. */
export interface HostEvents {
  readonly service: string;
  readonly address: string;
  readonly events: readonly StreamEvent[];
}

const WORST_FIRST: readonly BreakerState[] = [
  'FORCED_OPEN',
  'OPEN',
  'HALF_OPEN',
  'FORCED_CLOSED',
  'DISABLED',
  'CLOSED',
];

export const worstState = (states: readonly BreakerState[]): BreakerState =>
  WORST_FIRST.find((state) => states.includes(state)) ?? 'CLOSED';

/** Events come from other programs, so any field may be missing or of another kind. */
export function numberIn(fields: unknown, name: string): number {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'number' && Number.isFinite(value) ? value : 0;
}

/** Real Hystrix sends no state, only these flags. */
function stateOf(event: StreamEvent): BreakerState {
  const named = WORST_FIRST.find((state) => state === event['circuitState']);
  if (named) return named;
  if (event['propertyValue_circuitBreakerEnabled'] === false) return 'DISABLED';
  if (event['propertyValue_circuitBreakerForceOpen'] === true) return 'FORCED_OPEN';
  if (event['propertyValue_circuitBreakerForceClosed'] === true) return 'FORCED_CLOSED';
  return event['isCircuitBreakerOpen'] === true ? 'OPEN' : 'CLOSED';
}

const windowOf = (merged: StreamEvent): number =>
  numberIn(merged, 'propertyValue_metricsRollingStatisticalWindowInMilliseconds') || 10_000;

function latencyOf(merged: StreamEvent, hosts: number): BreakerCard['latency'] {
  const exact = merged['clusterLatencyExecute'];
  const at = (percent: string): number =>
    exact ? numberIn(exact, percent) : Math.floor(numberIn(merged['latencyExecute'], percent) / hosts);
  const mean = Math.floor(numberIn(merged, 'latencyExecute_mean') / hosts);
  return { mean, median: at('50'), p90: at('90'), p99: at('99'), p995: at('99.5') };
}

const textIn = (event: StreamEvent | undefined, name: string): string | undefined =>
  typeof event?.[name] === 'string' ? event[name].slice(0, 200) : undefined;

/** What Resilience4j's rules judge, over the hosts that follow them. */
function underResilience4j(events: readonly StreamEvent[]): Partial<BreakerCard> {
  const following = events.filter((event) => textIn(event, 'propertyValue_slidingWindowType'));
  const [first] = following;
  if (!first) return {};
  const sum = (name: string): number => sumOf(following, (event) => numberIn(event, name));
  const percent = (name: string): number => (sum(name) * 100) / Math.max(1, sum('bufferedCalls'));
  const rule = (name: string): number => numberIn(first, `propertyValue_${name}`);
  const unit = first['propertyValue_slidingWindowType'] === 'TIME_BASED' ? 'second' : 'call';
  return {
    errorPercent: percent('failedCalls'),
    resilience4j: {
      window: { size: rule('slidingWindowSize'), unit },
      slowPercent: percent('slowCalls'),
      slowLimitPercent: rule('slowCallRateThreshold'),
      slowMs: rule('slowCallDurationThreshold'),
      probes: rule('permittedNumberOfCallsInHalfOpenState'),
      waitGrows: first['propertyValue_enableExponentialBackoff'] === true,
      waitVaries: first['propertyValue_enableRandomizedWait'] === true,
    },
  };
}

function commandCard(service: string, events: readonly StreamEvent[]): BreakerCard {
  const merged = mergeEvents(events);
  const hosts = Math.max(1, numberIn(merged, 'reportingHosts'));
  const rolling = (name: string): number => numberIn(merged, `rollingCount${name}`);
  const rule = (name: string): number => Math.round(numberIn(merged, `propertyValue_${name}`) / hosts);
  const counts = {
    success: rolling('Success'),
    shortCircuited: rolling('ShortCircuited'),
    badRequest: rolling('BadRequests'),
    timeout: rolling('Timeout'),
    rejected: rolling('ThreadPoolRejected') + rolling('SemaphoreRejected'),
    failure: rolling('Failure'),
  };
  const states = events.map(stateOf);
  const state = worstState(states);
  const waits = events.map((event) => event['nextProbeInMs']).filter((wait) => typeof wait === 'number');
  const judged = numberIn(merged, 'requestCount');
  return {
    service,
    name: merged.name,
    group: typeof merged['group'] === 'string' ? merged['group'] : '',
    state,
    hosts,
    hostsInState: states.filter((each) => each === state).length,
    nextProbeInMs: state === 'OPEN' && waits.length > 0 ? Math.min(...waits) : undefined,
    windowMs: windowOf(merged),
    perSecond: (Object.values(counts).reduce((sum, count) => sum + count) * 1000) / windowOf(merged),
    errorPercent: judged === 0 ? 0 : (numberIn(merged, 'errorCount') * 100) / judged,
    counts: { ...counts, fallback: rolling('FallbackSuccess') },
    active: numberIn(merged, 'currentConcurrentExecutionCount'),
    latency: latencyOf(merged, hosts),
    rules: {
      timeoutMs: rule('executionIsolationThreadTimeoutInMilliseconds'),
      volume: rule('circuitBreakerRequestVolumeThreshold'),
      errorPercent: rule('circuitBreakerErrorThresholdPercentage'),
      sleepMs: rule('circuitBreakerSleepWindowInMilliseconds'),
    },
    whyOpen: textIn(events[states.indexOf(state)], 'circuitReason'),
    ...underResilience4j(events),
  };
}

function threadPoolCard(service: string, events: readonly StreamEvent[]): ThreadPoolCard {
  const merged = mergeEvents(events);
  const hosts = Math.max(1, numberIn(merged, 'reportingHosts'));
  const executions = numberIn(merged, 'rollingCountThreadsExecuted');
  const figures = {
    active: numberIn(merged, 'currentActiveCount'),
    maxActive: numberIn(merged, 'rollingMaxActiveThreads'),
    queued: numberIn(merged, 'currentQueueSize'),
    executions,
    size: numberIn(merged, 'currentPoolSize'),
    queueSize: Math.floor(numberIn(merged, 'propertyValue_queueSizeRejectionThreshold') / hosts),
  };
  return { service, name: merged.name, hosts, perSecond: (executions * 1000) / windowOf(merged), figures };
}

/** Unlike Turbine, this keeps two services apart that give their breakers the same name. */
function cardsOf<Card>(
  hosts: readonly HostEvents[],
  type: string,
  card: (service: string, events: readonly StreamEvent[]) => Card,
): Card[] {
  const groups = new Map<string, { service: string; events: StreamEvent[] }>();
  for (const { service, events } of hosts) {
    for (const event of events.filter((each) => each.type === type)) {
      const key = JSON.stringify([service, event.name]);
      const group = groups.get(key) ?? { service, events: [] };
      group.events.push(event);
      groups.set(key, group);
    }
  }
  return [...groups].sort(([a], [b]) => a.localeCompare(b)).map(([, { service, events }]) => card(service, events));
}

export const threadPoolCards = (hosts: readonly HostEvents[]): ThreadPoolCard[] =>
  cardsOf(hosts, 'HystrixThreadPool', threadPoolCard);

export const breakerCards = (
  hosts: readonly HostEvents[],
  recentOf: (events: readonly StreamEvent[]) => BreakerCard['recent'] = () => undefined,
): BreakerCard[] =>
  cardsOf(hosts, 'HystrixCommand', (service, events) => ({
    ...commandCard(service, events),
    recent: recentOf(events),
  }));
