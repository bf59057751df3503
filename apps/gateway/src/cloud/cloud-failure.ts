import { CodedError } from '#libs/core';
import { failureOf } from '#libs/proxy';
import { failureOfStatus } from '../fallbacks/fallbacks.js';
import type { Failure } from '../filters/filter.js';

/** A reply whose status a CircuitBreaker filter lists. */
export class FailedStatus extends CodedError<'FAILED_STATUS'> {
  constructor(readonly status: number) {
    super('FAILED_STATUS', `status ${status}`);
  }
}

const UNREACHED = new Set(['CONNECT_FAILED', 'CONNECT_TIMEOUT', 'CONNECTION_BROKEN']);

/** Why a call gave no reply, with the status that Spring Cloud Gateway gives for it. */
export function cloudFailureOf(error: unknown, service: string, use404: boolean): Failure | undefined {
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (cause instanceof FailedStatus) return { ...failureOfStatus(service, cause.status), status: 500 };
  }
  const failure = failureOf(error, service);
  if (failure?.cause === 'NO_INSTANCE' && use404) return { ...failure, status: 404 };
  return failure && UNREACHED.has(failure.cause) ? { ...failure, status: 500 } : failure;
}
