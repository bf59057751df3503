import { CodedError } from '#libs/core';
import { HttpError } from '#libs/nest';

/** Why a service gave no reply, and the status that says so. */
interface Failure {
  readonly status: number;
  readonly cause: string;
  readonly service: string;
  readonly message: string;
}

/** The status for each cause, and its words. They name no address, since the client may be anyone. */
const CAUSES: Readonly<Record<string, readonly [status: number, words: string]>> = {
  CONNECT_FAILED: [502, 'could not be reached'],
  CONNECTION_BROKEN: [502, 'broke the connection'],
  NO_INSTANCE: [503, 'has no instance that is up'],
  SHORTCIRCUIT: [503, 'was not called, because its circuit is open'],
  REJECTED_SEMAPHORE_EXECUTION: [503, 'was not called, because too many calls wait for it already'],
  REJECTED_THREAD_EXECUTION: [503, 'was not called, because too many calls wait for it already'],
  POOL_EXHAUSTED: [503, 'was not called, because no connection to it became free'],
  OUT_OF_SOCKETS: [503, 'was not called, because {proxy} has all the open files that `ulimit -n` allows'],
  TOO_MANY_SERVICES: [503, 'was not called, because {proxy} has called too many different services'],
  CONNECT_TIMEOUT: [504, 'did not take the connection in time'],
  READ_TIMEOUT: [504, 'did not answer in time'],
  TIMEOUT: [504, "did not answer within its breaker's timeout"],
  INVALID_REQUEST: [500, 'was not called, because a filter made the request invalid'],
};

/** Looks through the breaker's wrapping for what really happened. Undefined if it is nothing that a call can suffer. */
export function failureOf(error: unknown, service: string, proxy: string = 'the gateway'): Failure | undefined {
  if (!(error instanceof CodedError)) return undefined;
  const cause = String(error.code);
  const known = CAUSES[cause];
  return known
    ? { status: known[0], cause, service, message: `${service} ${known[1].replace('{proxy}', proxy)}` }
    : failureOf(error.cause, service, proxy);
}

/** The error to end the request with. */
export function explain(error: unknown, service: string, proxy?: string): unknown {
  const failure = failureOf(error, service, proxy);
  return failure ? errorFor(failure, error) : error;
}

export function errorFor(failure: Failure, error: unknown): HttpError {
  // The reply gives the failure's code as its cause, and only the log gives the error itself.
  return Object.assign(
    new HttpError(failure.status, failure.message, { service: failure.service, cause: failure.cause }),
    {
      cause: error,
    },
  );
}
