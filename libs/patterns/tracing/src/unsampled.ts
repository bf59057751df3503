import { randomBytes } from 'node:crypto';

/** Tells a traced service, in W3C's way and in B3's, not to record a request that the platform makes for itself. */
export function unsampled(): Record<string, string> {
  const digits = randomBytes(24).toString('hex');
  const [traceId, spanId] = [digits.slice(0, 32), digits.slice(32)];
  // OpenTelemetry's B3 propagators heed a "no" only when it comes with ids.
  return {
    traceparent: `00-${traceId}-${spanId}-00`,
    'x-b3-traceid': traceId,
    'x-b3-spanid': spanId,
    'x-b3-sampled': '0',
  };
}
