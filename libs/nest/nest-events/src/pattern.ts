import { MAX_PATTERN_BYTES } from '#libs/bus';
import { CodedError } from '#libs/core';

/** A pattern must mean the same to every broker, and only RabbitMQ would read `*` and `#` as wildcards. */
export function checkPattern(pattern: string): string {
  if (/^[^*#]+$/.test(pattern) && Buffer.byteLength(pattern) <= MAX_PATTERN_BYTES) return pattern;
  const rule = `must have 1 to ${MAX_PATTERN_BYTES} bytes, and no * or #`;
  throw new CodedError('BAD_PATTERN', `The event pattern ${JSON.stringify(pattern.slice(0, 300))} ${rule}`);
}
