import { CodedError } from '#libs/core';
import type { Fault } from './host.js';

const FAULTS: Readonly<Record<string, Fault>> = {
  CONNECT_FAILED: 'unreachable',
  CONNECT_TIMEOUT: 'unreachable',
  CONNECTION_BROKEN: 'broken',
  READ_TIMEOUT: 'silent',
};

/** Reads the codes of `TransportError`, which both plug-ins use. */
export function transportFault(error: unknown): Fault {
  return (error instanceof CodedError && FAULTS[error.code as string]) || 'none';
}
