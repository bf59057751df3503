/** The most telling code of a failed call: that of the error inside a failed command, or else the command's own. */
export function causeOf(error: unknown): string {
  const { code, cause } = (error ?? {}) as { code?: unknown; cause?: unknown };
  if (code === 'COMMAND_EXCEPTION' || code === 'REJECTED_SEMAPHORE_FALLBACK') return causeOf(cause);
  return typeof code === 'string' ? code : 'COMMAND_EXCEPTION';
}

const EXPLANATIONS: Readonly<Record<string, string>> = {
  SHORTCIRCUIT: 'Its circuit breaker is open, so it is left alone until a trial call succeeds.',
  TIMEOUT: 'It did not answer in time.',
  READ_TIMEOUT: 'It did not answer in time.',
  NO_INSTANCE: 'No instance of it is registered.',
  CONNECT_FAILED: 'No instance of it accepted a connection.',
  CONNECT_TIMEOUT: 'No instance of it accepted a connection in time.',
  CONNECTION_BROKEN: 'The connection to it broke.',
  POOL_EXHAUSTED: 'Every connection to it is busy.',
  REJECTED_THREAD_EXECUTION: 'Its bulkhead is full.',
  REJECTED_SEMAPHORE_EXECUTION: 'Its bulkhead is full.',
  PAGE_TIME_LIMIT: 'The page ran out of time to ask for them all.',
};

/** One sentence about a service that failed for this cause. */
export function explain(cause: string): string {
  return EXPLANATIONS[cause] ?? 'It answered with an error.';
}
