import type { Resilience4jParts } from './resilience4j/parts.js';

export const NO_LIMIT = 2 ** 31 - 1;

/** How one command behaves, with the defaults. `hystrix-settings.ts` gives the key and the meaning of each value. */
export class CommandProperties {
  readonly isolationStrategy: 'THREAD' | 'SEMAPHORE' = 'THREAD';
  readonly timeoutEnabled: boolean = true;
  readonly timeoutMs: number = 1000;
  readonly interruptOnTimeout: boolean = true;
  readonly interruptOnCancel: boolean = true;
  readonly maxConcurrentRequests: number = 10;
  /** The thread pool to run in. Without one it is the pool named after the command's group. */
  readonly threadPoolKey: string | undefined = undefined;
  readonly fallbackEnabled: boolean = true;
  readonly fallbackMaxConcurrentRequests: number = 10;
  readonly circuitBreakerEnabled: boolean = true;
  readonly requestVolumeThreshold: number = 20;
  readonly errorThresholdPercentage: number = 50;
  readonly sleepWindowMs: number = 5000;
  readonly forceOpen: boolean = false;
  readonly forceClosed: boolean = false;
  readonly statsWindowMs: number = 10_000;
  readonly statsBuckets: number = 10;
  readonly healthIntervalMs: number = 500;
  readonly percentileEnabled: boolean = true;
  readonly percentileWindowMs: number = 60_000;
  readonly percentileBuckets: number = 6;
  readonly requestCacheEnabled: boolean = true;
  readonly requestLogEnabled: boolean = true;
  /** @internal The parts that follow Resilience4j's settings. The values above already say what those do. */
  readonly resilience4j: Resilience4jParts | undefined = undefined;
}

export class ThreadPoolProperties {
  readonly coreSize: number = 10;
  /** Equal to `coreSize` unless the two are allowed to differ. */
  readonly maximumSize: number = 10;
  readonly maxQueueSize: number = -1;
  readonly queueSizeRejectionThreshold: number = 5;
  readonly statsWindowMs: number = 10_000;
  readonly statsBuckets: number = 10;
}

export class CollapserProperties {
  readonly maxRequestsInBatch: number = NO_LIMIT;
  readonly timerDelayMs: number = 10;
  readonly requestCacheEnabled: boolean = true;
  readonly statsWindowMs: number = 10_000;
  readonly statsBuckets: number = 10;
}

/** Each value comes from the first layer that has it, and from `defaults` when none does. */
export function layered<T extends object>(defaults: T, ...layers: (Partial<T> | undefined)[]): T {
  const result = { ...defaults };
  for (const name of Object.keys(defaults) as (keyof T)[]) {
    result[name] = layers.find((layer) => layer?.[name] !== undefined)?.[name] ?? defaults[name];
  }
  return result;
}
