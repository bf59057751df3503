import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import { CollapserProperties, CommandProperties, layered, ThreadPoolProperties } from './properties.js';

// A default here is only a note for the reference: an absent value must leave room for the next layer. See properties.ts.
const flag = (description: string, shown: boolean): z.ZodOptional<z.ZodBoolean> =>
  z.boolean().optional().meta({ description, default: shown });
const whole = (
  least: number,
  description: string,
  shown?: number,
  most: number = 2 ** 31 - 1,
): z.ZodOptional<z.ZodInt> => z.int().min(least).max(most).optional().meta({ description, default: shown });

const COMMAND = new CommandProperties();
const POOL = new ThreadPoolProperties();
const COLLAPSER = new CollapserProperties();

const rollingStats = z.object({
  timeInMilliseconds: whole(1, 'How far back the counts and the health of the circuit look', COMMAND.statsWindowMs),
  numBuckets: whole(1, 'The number of steps in which the counts move on', COMMAND.statsBuckets, 1000),
});
const rollingPercentile = z.object({
  enabled: flag('Whether latencies are recorded', COMMAND.percentileEnabled),
  timeInMilliseconds: whole(1, 'How far back the latencies look', COMMAND.percentileWindowMs),
  numBuckets: whole(1, 'The number of steps in which the latencies move on', COMMAND.percentileBuckets, 1000),
  bucketSize: whole(1, 'Has no effect: a histogram holds every latency'),
});
const requestCache = z.object({
  enabled: flag('Whether equal calls in one request share a result', COMMAND.requestCacheEnabled),
});

const commandSchema = z.object({
  execution: z.object({
    isolation: z.object({
      strategy: z.enum(['THREAD', 'SEMAPHORE']).optional().meta({
        description: 'THREAD: a bulkhead that commands share, with an optional queue. SEMAPHORE: one of its own',
        default: COMMAND.isolationStrategy,
      }),
      thread: z.object({
        timeoutInMilliseconds: whole(1, 'How long a call may take, its time in the queue included', COMMAND.timeoutMs),
        interruptOnTimeout: flag('Whether a timeout aborts the work', COMMAND.interruptOnTimeout),
        interruptOnFutureCancel: flag('Whether the work is aborted when its caller cancels', COMMAND.interruptOnCancel),
      }),
      semaphore: z.object({
        maxConcurrentRequests: whole(0, 'Calls at once, under SEMAPHORE', COMMAND.maxConcurrentRequests),
      }),
    }),
    timeout: z.object({ enabled: flag('Whether calls time out', COMMAND.timeoutEnabled) }),
  }),
  fallback: z.object({
    enabled: flag('Whether fallbacks run', COMMAND.fallbackEnabled),
    isolation: z.object({
      semaphore: z.object({
        maxConcurrentRequests: whole(0, 'Fallbacks at once', COMMAND.fallbackMaxConcurrentRequests),
      }),
    }),
  }),
  circuitBreaker: z.object({
    enabled: flag('Whether the circuit can open', COMMAND.circuitBreakerEnabled),
    requestVolumeThreshold: whole(
      0,
      'The fewest calls in the window that can open the circuit',
      COMMAND.requestVolumeThreshold,
    ),
    errorThresholdPercentage: whole(
      0,
      'The share of errors from which the circuit opens',
      COMMAND.errorThresholdPercentage,
    ),
    sleepWindowInMilliseconds: whole(0, 'How long an open circuit waits before a probe', COMMAND.sleepWindowMs),
    forceOpen: flag('Rejects every call; wins over forceClosed', COMMAND.forceOpen),
    forceClosed: flag('Admits every call', COMMAND.forceClosed),
  }),
  metrics: z.object({
    rollingStats,
    rollingPercentile,
    healthSnapshot: z.object({
      intervalInMilliseconds: whole(1, 'How often the circuit looks at its health', COMMAND.healthIntervalMs),
    }),
  }),
  requestCache,
  requestLog: z.object({
    enabled: flag('Whether calls are listed in the log of their request', COMMAND.requestLogEnabled),
  }),
  threadPoolKeyOverride: z
    .string()
    .optional()
    .describe("The thread pool to run in: the command's group unless set. It has no `default` form"),
});

const threadPoolSchema = z.object({
  coreSize: whole(0, 'Calls at once before the queue is used', POOL.coreSize),
  maximumSize: whole(1, 'Calls at once when the queue is full', POOL.maximumSize),
  allowMaximumSizeToDivergeFromCoreSize: flag('Whether maximumSize applies', false),
  maxQueueSize: whole(-1, 'Calls that may wait; -1 or 0 for no queue', POOL.maxQueueSize),
  queueSizeRejectionThreshold: whole(
    0,
    'The queue length from which calls are rejected, whatever maxQueueSize says',
    POOL.queueSizeRejectionThreshold,
  ),
  keepAliveTimeMinutes: whole(0, 'Has no effect: there are no threads to keep'),
  metrics: z.object({ rollingStats }),
});

const collapserSchema = z.object({
  maxRequestsInBatch: whole(1, 'The size at which a batch leaves without waiting; no limit unless set'),
  timerDelayInMilliseconds: whole(0, 'How long a batch gathers calls', COLLAPSER.timerDelayMs),
  requestCache,
  metrics: z.object({
    rollingStats,
    rollingPercentile: rollingPercentile.describe('These have no effect on a collapser'),
  }),
});

const commandSection = defineSettings('hystrix.command.default', commandSchema, { alsoUnder: ['hystrix.command.*'] });
const threadPoolSection = defineSettings('hystrix.threadpool.default', threadPoolSchema, {
  alsoUnder: ['hystrix.threadpool.*'],
});
const collapserSection = defineSettings('hystrix.collapser.default', collapserSchema, {
  alsoUnder: ['hystrix.collapser.*'],
});

export const streamSection = defineSettings(
  'hystrix',
  z.object({
    stream: z.object({
      dashboard: z.object({
        intervalInMilliseconds: z.int().min(10).default(500).describe('How often hystrix.stream reports'),
      }),
    }),
    config: z.object({
      stream: z.object({
        maxConcurrentConnections: z.int().min(0).default(5).describe('Listeners of hystrix.stream at once'),
      }),
    }),
  }),
);

export type StreamSettings = z.infer<typeof streamSection.schema>;

/** Throws if a `hystrix.*` value is wrong, even one for a command that has not been called yet. */
export function checkHystrixSettings(view: SettingsView): void {
  const sections = { command: commandSection, threadpool: threadPoolSection, collapser: collapserSection };
  for (const [kind, section] of Object.entries(sections)) {
    const names = new Set(view.entries(`hystrix.${kind}`).map(([key]) => key.split('.')[0]));
    for (const name of names) view.bind<unknown>(section, `hystrix.${kind}.${name}`);
  }
}

function readCommand(view: SettingsView, key: string): Partial<CommandProperties> {
  const bound = view.bind(commandSection, `hystrix.command.${key}`);
  const { execution, fallback, circuitBreaker, metrics } = bound;
  return {
    isolationStrategy: execution.isolation.strategy,
    timeoutEnabled: execution.timeout.enabled,
    timeoutMs: execution.isolation.thread.timeoutInMilliseconds,
    interruptOnTimeout: execution.isolation.thread.interruptOnTimeout,
    interruptOnCancel: execution.isolation.thread.interruptOnFutureCancel,
    maxConcurrentRequests: execution.isolation.semaphore.maxConcurrentRequests,
    threadPoolKey: key === 'default' ? undefined : bound.threadPoolKeyOverride || undefined,
    fallbackEnabled: fallback.enabled,
    fallbackMaxConcurrentRequests: fallback.isolation.semaphore.maxConcurrentRequests,
    circuitBreakerEnabled: circuitBreaker.enabled,
    requestVolumeThreshold: circuitBreaker.requestVolumeThreshold,
    errorThresholdPercentage: circuitBreaker.errorThresholdPercentage,
    sleepWindowMs: circuitBreaker.sleepWindowInMilliseconds,
    forceOpen: circuitBreaker.forceOpen,
    forceClosed: circuitBreaker.forceClosed,
    statsWindowMs: metrics.rollingStats.timeInMilliseconds,
    statsBuckets: metrics.rollingStats.numBuckets,
    healthIntervalMs: metrics.healthSnapshot.intervalInMilliseconds,
    percentileEnabled: metrics.rollingPercentile.enabled,
    percentileWindowMs: metrics.rollingPercentile.timeInMilliseconds,
    percentileBuckets: metrics.rollingPercentile.numBuckets,
    requestCacheEnabled: bound.requestCache.enabled,
    requestLogEnabled: bound.requestLog.enabled,
  };
}

/** Highest first: the command's own keys, `inCode`, the `default` keys, `lastResort`, Hystrix's defaults. */
export function commandProperties(
  view: SettingsView,
  key: string,
  inCode?: Partial<CommandProperties>,
  lastResort?: Partial<CommandProperties>,
): CommandProperties {
  return layered(COMMAND, readCommand(view, key), inCode, readCommand(view, 'default'), lastResort);
}

export type ThreadPoolValues = Partial<ThreadPoolProperties & { allowMaximumSizeToDivergeFromCoreSize: boolean }>;

function readThreadPool(view: SettingsView, key: string): ThreadPoolValues {
  const { metrics, ...sizes } = view.bind(threadPoolSection, `hystrix.threadpool.${key}`);
  return {
    ...sizes,
    statsWindowMs: metrics.rollingStats.timeInMilliseconds,
    statsBuckets: metrics.rollingStats.numBuckets,
  };
}

export function threadPoolProperties(view: SettingsView, key: string, inCode?: ThreadPoolValues): ThreadPoolProperties {
  const defaults = { ...POOL, allowMaximumSizeToDivergeFromCoreSize: false };
  const pool = layered(defaults, readThreadPool(view, key), inCode, readThreadPool(view, 'default'));
  const mayGrow = pool.allowMaximumSizeToDivergeFromCoreSize;
  return { ...pool, maximumSize: mayGrow ? Math.max(pool.coreSize, pool.maximumSize) : pool.coreSize };
}

function readCollapser(view: SettingsView, key: string): Partial<CollapserProperties> {
  const bound = view.bind(collapserSection, `hystrix.collapser.${key}`);
  return {
    maxRequestsInBatch: bound.maxRequestsInBatch,
    timerDelayMs: bound.timerDelayInMilliseconds,
    requestCacheEnabled: bound.requestCache.enabled,
    statsWindowMs: bound.metrics.rollingStats.timeInMilliseconds,
    statsBuckets: bound.metrics.rollingStats.numBuckets,
  };
}

export function collapserProperties(
  view: SettingsView,
  key: string,
  inCode: Partial<CollapserProperties>,
): CollapserProperties {
  return layered(COLLAPSER, readCollapser(view, key), inCode, readCollapser(view, 'default'));
}
