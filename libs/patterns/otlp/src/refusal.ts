import { CodedError } from '#libs/core';

/** How each cause is told over HTTP and over gRPC. Of these, a sender tries again only after `BUSY`. */
const STATUSES = {
  MALFORMED: { http: 400, grpc: 3 },
  FORBIDDEN: { http: 403, grpc: 7 },
  UNKNOWN_PATH: { http: 404, grpc: 12 },
  METRICS: { http: 404, grpc: 12 },
  WRONG_METHOD: { http: 405, grpc: 12 },
  TOO_LARGE: { http: 413, grpc: 8 },
  UNKNOWN_FORMAT: { http: 415, grpc: 3 },
  BUSY: { http: 429, grpc: 14 },
  FAILED: { http: 500, grpc: 13 },
} as const;

/** Why nothing of a request was taken. */
export class Refusal extends CodedError<keyof typeof STATUSES> {
  get status(): { readonly http: number; readonly grpc: number } {
    return STATUSES[this.code];
  }
}

export const tooLarge = (problem: string): Refusal =>
  new Refusal('TOO_LARGE', `The request is too large: ${problem}. Send smaller batches`);

export const noMetrics = (): Refusal =>
  new Refusal('METRICS', 'Tarmac takes traces and logs, but no metrics. Set OTEL_METRICS_EXPORTER=none');

/** A value from outside, short enough for a message. */
export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  const text = JSON.stringify(value) ?? 'missing';
  return text.length > 80 ? `${text.slice(0, 80)}...` : text;
}
