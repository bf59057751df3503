import { CodedError } from '#libs/core';

type TransportCode = 'CONNECT_FAILED' | 'CONNECT_TIMEOUT' | 'READ_TIMEOUT' | 'CONNECTION_BROKEN';

/** The network or the host failed, as opposed to the host answering with an error status. */
export class TransportError extends CodedError<TransportCode> {
  /** False when no byte left this process, so that even a POST can safely go elsewhere. */
  get sent(): boolean {
    return this.code === 'READ_TIMEOUT' || this.code === 'CONNECTION_BROKEN';
  }
}

export function broken(why: string, cause?: unknown): TransportError {
  return new TransportError('CONNECTION_BROKEN', `the connection broke: ${why}`, { cause });
}

/** A request that is wrong in itself is not the host's fault. */
export function invalidRequest(why: string, cause?: unknown): CodedError {
  return new CodedError('INVALID_REQUEST', `the request cannot be sent: ${why}`, { cause });
}
