import { CodedError, messageOf } from '#libs/core';

export type TransportCode = 'CONNECT_FAILED' | 'CONNECT_TIMEOUT' | 'READ_TIMEOUT' | 'CONNECTION_BROKEN';

/** The network or the host failed, as opposed to the host answering with an error status. */
export class TransportError extends CodedError<TransportCode> {
  /** False when no byte left this process, so that even a POST can safely go elsewhere. */
  get sent(): boolean {
    return this.code === 'READ_TIMEOUT' || this.code === 'CONNECTION_BROKEN';
  }
}

export function readTimeout(limitMs: number): TransportError {
  return new TransportError('READ_TIMEOUT', `the host was silent for ${limitMs} ms`);
}

/** Turns an error of undici's into ours. A request that is wrong in itself is not the host's fault. */
export function classify(error: Error & { code?: string }, connected: boolean, readTimeoutMs: number): Error {
  const options = { cause: error };
  switch (error.code) {
    case 'UND_ERR_INVALID_ARG':
    case 'UND_ERR_NOT_SUPPORTED':
    case 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH':
      return new CodedError('INVALID_REQUEST', `the request cannot be sent: ${error.message}`, options);
    case 'UND_ERR_HEADERS_TIMEOUT':
      return readTimeout(readTimeoutMs);
    case 'UND_ERR_CONNECT_TIMEOUT':
    case 'ETIMEDOUT':
      if (!connected) return new TransportError('CONNECT_TIMEOUT', 'connecting timed out', options);
  }
  return connected
    ? new TransportError('CONNECTION_BROKEN', `the connection broke: ${messageOf(error)}`, options)
    : new TransportError('CONNECT_FAILED', `could not connect: ${messageOf(error)}`, options);
}
