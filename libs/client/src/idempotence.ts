import type { Resend, RetrySettings } from './http-call.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']);

/** A call that is not idempotent is never sent twice, unless its declaration or the settings opt in. */
export function resendOf(method: string, retry: RetrySettings, idempotent?: boolean): Resend {
  return (idempotent ?? (retry.okToRetryOnAllOperations || IDEMPOTENT_METHODS.has(method))) ? 'always' : 'unsent';
}
