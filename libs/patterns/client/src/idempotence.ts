import { isIdempotent } from '#libs/core';
import type { Resend } from '#libs/pool';
import type { RetrySettings } from './ribbon-settings.js';

/** A call that is not idempotent is never sent twice, unless its declaration or the settings opt in. */
export function resendOf(method: string, retry: RetrySettings, idempotent?: boolean): Resend {
  return (idempotent ?? (retry.okToRetryOnAllOperations || isIdempotent(method))) ? 'always' : 'unsent';
}

/** Zuul's stricter rule: only on a retryable route, and only a GET unless the settings opt in. */
export function zuulResendOf(method: string, retry: RetrySettings, retryable: boolean): Resend {
  return retryable && (method === 'GET' || retry.okToRetryOnAllOperations) ? 'always' : 'never';
}

/** Whether a request goes once more when a kept-alive connection closes under it. That is no retry, and needs none allowed. */
export function survivesStaleConnection(method: string, resend: Resend): boolean {
  return resend === 'always' || (resend === 'never' && isIdempotent(method));
}
