import type { RetryRules } from '#libs/breaker';
import { backoffMs, type Cancellation, type Clock } from '#libs/core';
import { withRetries } from '#libs/pool';

interface Circumstances {
  readonly clock: Clock;
  readonly cancellation: Cancellation;
  readonly isBadRequest: (error: unknown) => boolean;
}

/** The retry step, for work that chooses no instance. */
export function retryMethod<T>(
  { maxAttempts, backoff }: RetryRules,
  { clock, cancellation, isBadRequest }: Circumstances,
  attempt: () => Promise<T>,
): Promise<T> {
  let failures = 0;
  return withRetries(
    { clock, cancellation, attemptFailed: () => 'other' },
    {
      afterFailure: (error) => (++failures < maxAttempts && !isBadRequest(error) ? 'same' : 'stop'),
      pauseMs: () => backoffMs(backoff, failures),
    },
    attempt,
  );
}
