import { CodedError, isOutOfSockets, messageOf } from '#libs/core';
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

/** With no socket to be had in this process, the host is not to blame. A name with two addresses fails twice. */
export function connectFailed(cause: unknown, where: string = ''): CodedError {
  if ([cause, ...(cause instanceof AggregateError ? (cause.errors as unknown[]) : [])].some(isOutOfSockets)) {
    const message = `could not connect${where}: this process has all the open files that \`ulimit -n\` allows`;
    return new CodedError('OUT_OF_SOCKETS', message, { cause });
  }
  const why = cause ? messageOf(cause) : 'the host hung up';
  return new TransportError('CONNECT_FAILED', `could not connect${where}: ${why}`, { cause });
}

export function broken(why: string, cause?: unknown): TransportError {
  return new TransportError('CONNECTION_BROKEN', `the connection broke: ${why}`, { cause });
}

/** A request that is wrong in itself is not the host's fault. */
export function invalidRequest(why: string, cause?: unknown): CodedError {
  return new CodedError('INVALID_REQUEST', `the request cannot be sent: ${why}`, { cause });
}
