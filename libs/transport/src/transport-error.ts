import { CodedError } from '#libs/core';
import type { Fault } from './connector.js';

const FAULTS = {
  CONNECT_FAILED: 'unreachable',
  CONNECT_TIMEOUT: 'unreachable',
  CONNECTION_BROKEN: 'broken',
  READ_TIMEOUT: 'silent',
} as const;

/** The network or the host failed, as opposed to the host answering with an error status. */
export class TransportError extends CodedError<keyof typeof FAULTS> {}

export function transportFault(error: unknown): Fault {
  return (error instanceof CodedError && FAULTS[error.code as keyof typeof FAULTS]) || 'none';
}

export function broken(why: string, cause?: unknown): TransportError {
  return new TransportError('CONNECTION_BROKEN', `the connection broke: ${why}`, { cause });
}

/** A request that is wrong in itself is not the host's fault. */
export function invalidRequest(why: string, cause?: unknown): CodedError {
  return new CodedError('INVALID_REQUEST', `the request cannot be sent: ${why}`, { cause });
}
