import { CodedError } from '#libs/core';

export type FailureType =
  | 'COMMAND_EXCEPTION'
  | 'TIMEOUT'
  | 'SHORTCIRCUIT'
  | 'REJECTED_THREAD_EXECUTION'
  | 'REJECTED_SEMAPHORE_EXECUTION'
  | 'REJECTED_SEMAPHORE_FALLBACK';

/** Why a command gave no result. A fallback receives it; without a working fallback, the caller does. */
export class CommandError extends CodedError<FailureType> {
  /** What the fallback threw, if it ran and failed too. */
  fallbackError: unknown;
  /** For a TIMEOUT, the limit that was reached. */
  timeoutMs: number | undefined;

  constructor(
    code: FailureType,
    readonly commandKey: string,
    what: string,
    cause?: unknown,
  ) {
    // A stack would show only the breaker's own frames, and taking it costs more than a whole short circuit.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(code, `${commandKey} ${what}`, cause === undefined ? undefined : { cause });
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** The caller's mistake, not the service's: it skips the fallback and does not count against the circuit. */
export class BadRequestError extends CodedError<'BAD_REQUEST'> {
  constructor(message: string, options?: ErrorOptions) {
    super('BAD_REQUEST', message, options);
  }
}
