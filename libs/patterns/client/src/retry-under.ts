import type { Command } from '#libs/breaker';
import { backoffMs } from '#libs/core';
import type { RetrySettings } from './ribbon-settings.js';

/**
 * Ribbon's settings, unless the command has one of Resilience4j's retries. That one pauses, asks the balancer anew for
 * each attempt, and also retries the statuses that the caller takes as failures.
 */
export function retryUnder(
  command: Command | undefined,
  ribbon: RetrySettings,
  failureStatuses: readonly number[] = [],
): RetrySettings {
  const retry = command?.properties.resilience4j?.retry;
  if (!retry) return ribbon;
  return {
    readTimeout: ribbon.readTimeout,
    okToRetryOnAllOperations: ribbon.okToRetryOnAllOperations,
    maxAutoRetries: 0,
    maxAutoRetriesNextServer: retry.maxAttempts - 1,
    retryableStatusCodes: [...ribbon.retryableStatusCodes, ...failureStatuses],
    waitMs: (number) => backoffMs(retry.backoff, number),
  };
}

export const SERVER_ERRORS: readonly number[] = Array.from({ length: 100 }, (_, at) => 500 + at);
