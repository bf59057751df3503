import type { Resend } from '#libs/pool';
import type { RetrySettings } from './ribbon-settings.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']);

/** A call that is not idempotent is never sent twice, unless its declaration or the settings opt in. */
export function resendOf(method: string, retry: RetrySettings, idempotent?: boolean): Resend {
  return (idempotent ?? (retry.okToRetryOnAllOperations || IDEMPOTENT_METHODS.has(method))) ? 'always' : 'unsent';
}

/** Zuul's stricter rule: only on a retryable route, and only a GET unless the settings opt in. */
export function zuulResendOf(method: string, retry: RetrySettings, retryable: boolean): Resend {
  return retryable && (method === 'GET' || retry.okToRetryOnAllOperations) ? 'always' : 'never';
}
