import { type Cancellation, type Clock, CodedError } from '#libs/core';
import type { FailureKind } from '../counters.js';
import type { RetryBudget } from './retry-budget.js';

/** Where the next attempt goes: to the same host, to another, or nowhere. */
type NextStep = 'same' | 'other' | 'stop';

interface RetryPolicy {
  afterFailure?(error: unknown, kind: FailureKind): NextStep;
  /** How long to pause before the attempt that `afterFailure` has just allowed. */
  pauseMs?(): number;
}

/** One call over all its attempts. For a call to a pool, that is its `Execution`. */
interface Attempts {
  readonly clock: Clock;
  readonly cancellation?: Cancellation;
  readonly triedDownHost?: boolean;
  attemptFailed(error: unknown): FailureKind;
  failOver?(): void;
  end?(outcome: 'success' | 'failure'): void;
}

/** A cancellation cuts it short. */
function pause({ clock, cancellation }: Attempts, forMs: number): Promise<void> {
  return new Promise((resolve) => {
    const stopTimer = clock.after(forMs, () => {
      stopListening?.();
      resolve();
    });
    const stopListening = cancellation?.onCancel(() => {
      stopTimer();
      resolve();
    });
  });
}

/** The loop: makes attempts until one succeeds or the policy gives up. */
export async function withRetries<T>(execution: Attempts, policy: RetryPolicy, attempt: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      const result = await attempt();
      execution.end?.('success');
      return result;
    } catch (error) {
      const kind = execution.attemptFailed(error);
      let next: NextStep;
      if (kind === 'noHosts' || execution.cancellation?.reason) next = 'stop';
      // A host that is known to be down was worth a try, but its refusal does not use up a retry.
      else if (kind === 'unreachable' && execution.triedDownHost) next = 'other';
      else {
        next = policy.afterFailure?.(error, kind) ?? 'stop';
        const pauseMs = next === 'stop' ? 0 : (policy.pauseMs?.() ?? 0);
        if (pauseMs > 0) await pause(execution, pauseMs);
        if (execution.cancellation?.reason) next = 'stop';
      }

      if (next === 'other') execution.failOver?.();
      if (next === 'stop') {
        execution.end?.('failure');
        throw error;
      }
    }
  }
}

/** What may be tried again: nothing, only what never left this process, or anything. */
export type Resend = 'never' | 'unsent' | 'always';

interface RetryLimits {
  readonly maxAutoRetries: number;
  readonly maxAutoRetriesNextServer: number;
  readonly retryableStatusCodes: readonly number[];
  /** The pause before each retry, which are counted from 1. None unless set. */
  readonly waitMs?: (retry: number) => number;
  /** Narrows what is retried. It gets the error, or nothing for a status. */
  readonly allows?: (error?: unknown) => boolean;
}

/** The decision, for one HTTP call: some retries on each host, then some further hosts, all within the budget. */
export class RibbonRetry implements RetryPolicy {
  private retriesHere = 0;
  private failovers = 0;
  private retries = 0;
  private afterStatus: NextStep = 'stop';

  constructor(
    private readonly limits: RetryLimits,
    private readonly resend: Resend,
    private readonly budget?: RetryBudget,
  ) {
    budget?.countCall();
  }

  /** The error with which to fail an attempt whose status earns another. The last attempt's reply stands. */
  errorFor(status: number): Error | undefined {
    if (this.resend !== 'always' || !this.limits.retryableStatusCodes.includes(status)) return undefined;
    this.afterStatus = this.limits.allows?.() === false ? 'stop' : this.nextStep(true);
    return this.afterStatus === 'stop' ? undefined : new CodedError('RETRIED_STATUS', `status ${status}`);
  }

  afterFailure(error: unknown, kind: FailureKind): NextStep {
    if (error instanceof CodedError && error.code === 'RETRIED_STATUS') return this.afterStatus;
    if (kind === 'other' || this.resend === 'never' || this.limits.allows?.(error) === false) return 'stop';
    const wasSent = kind === 'broken' || kind === 'silent';
    return wasSent && this.resend === 'unsent' ? 'stop' : this.nextStep(wasSent);
  }

  pauseMs(): number {
    return this.limits.waitMs?.(++this.retries) ?? 0;
  }

  /** An attempt that reached no host put no load on one, so the budget does not pay for its retry. */
  private nextStep(wasSent: boolean): NextStep {
    const staysHere = this.retriesHere < this.limits.maxAutoRetries;
    if (!staysHere && this.failovers >= this.limits.maxAutoRetriesNextServer) return 'stop';
    if (wasSent && !this.budget?.withdraw()) return 'stop';
    if (staysHere) {
      this.retriesHere++;
      return 'same';
    }
    this.retriesHere = 0;
    this.failovers++;
    return 'other';
  }
}
