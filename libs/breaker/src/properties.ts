/** How one command behaves. `hystrix-settings.ts` gives the key and the meaning of each value. */
export interface CommandProperties {
  readonly isolationStrategy: 'THREAD' | 'SEMAPHORE';
  readonly timeoutEnabled: boolean;
  readonly timeoutMs: number;
  readonly interruptOnTimeout: boolean;
  readonly interruptOnCancel: boolean;
  readonly maxConcurrentRequests: number;
  /** The thread pool to run in. Without one it is the pool named after the command's group. */
  readonly threadPoolKey: string | undefined;
  readonly fallbackEnabled: boolean;
  readonly fallbackMaxConcurrentRequests: number;
  readonly circuitBreakerEnabled: boolean;
  readonly requestVolumeThreshold: number;
  readonly errorThresholdPercentage: number;
  readonly sleepWindowMs: number;
  readonly forceOpen: boolean;
  readonly forceClosed: boolean;
  readonly statsWindowMs: number;
  readonly statsBuckets: number;
  readonly healthIntervalMs: number;
  readonly percentileEnabled: boolean;
  readonly percentileWindowMs: number;
  readonly percentileBuckets: number;
  readonly requestCacheEnabled: boolean;
  readonly requestLogEnabled: boolean;
}

export const COMMAND_DEFAULTS: CommandProperties = {
  isolationStrategy: 'THREAD',
  timeoutEnabled: true,
  timeoutMs: 1000,
  interruptOnTimeout: true,
  interruptOnCancel: true,
  maxConcurrentRequests: 10,
  threadPoolKey: undefined,
  fallbackEnabled: true,
  fallbackMaxConcurrentRequests: 10,
  circuitBreakerEnabled: true,
  requestVolumeThreshold: 20,
  errorThresholdPercentage: 50,
  sleepWindowMs: 5000,
  forceOpen: false,
  forceClosed: false,
  statsWindowMs: 10_000,
  statsBuckets: 10,
  healthIntervalMs: 500,
  percentileEnabled: true,
  percentileWindowMs: 60_000,
  percentileBuckets: 6,
  requestCacheEnabled: true,
  requestLogEnabled: true,
};

export interface ThreadPoolProperties {
  readonly coreSize: number;
  /** Equal to `coreSize` unless the two are allowed to differ. */
  readonly maximumSize: number;
  readonly maxQueueSize: number;
  readonly queueSizeRejectionThreshold: number;
  readonly statsWindowMs: number;
  readonly statsBuckets: number;
}

export const THREAD_POOL_DEFAULTS: ThreadPoolProperties = {
  coreSize: 10,
  maximumSize: 10,
  maxQueueSize: -1,
  queueSizeRejectionThreshold: 5,
  statsWindowMs: 10_000,
  statsBuckets: 10,
};

export interface CollapserProperties {
  readonly maxRequestsInBatch: number;
  readonly timerDelayMs: number;
  readonly requestCacheEnabled: boolean;
  readonly statsWindowMs: number;
  readonly statsBuckets: number;
}

export const COLLAPSER_DEFAULTS: CollapserProperties = {
  maxRequestsInBatch: 2 ** 31 - 1,
  timerDelayMs: 10,
  requestCacheEnabled: true,
  statsWindowMs: 10_000,
  statsBuckets: 10,
};

/** Each value comes from the first layer that has it, and from `defaults` when none does. */
export function layered<T extends object>(defaults: T, ...layers: (Partial<T> | undefined)[]): T {
  const result = { ...defaults };
  for (const name of Object.keys(defaults) as (keyof T)[]) {
    result[name] = layers.find((layer) => layer?.[name] !== undefined)?.[name] ?? defaults[name];
  }
  return result;
}
