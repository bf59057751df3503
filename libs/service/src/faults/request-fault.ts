import type { IncomingMessage } from 'node:http';
import { type Fault, FAULT_HEADER, parseFaultHeader, PROOF_HEADER, proofOf } from '#libs/chaos';
import { sameSecret } from '#libs/core';

/** Reads the fault header of a request that may change the platform. `guard` throws for any other. */
export function readFaultHeader(
  { headers }: IncomingMessage,
  token: string | undefined,
  guard: () => void,
): Fault | undefined {
  const text = headers[FAULT_HEADER]?.toString();
  if (text === undefined) return undefined;
  const proof = token ? proofOf(text, token) : undefined;
  if (!proof || !sameSecret(String(headers[PROOF_HEADER]), proof)) guard();
  if (proof) {
    headers[PROOF_HEADER] = proof;
    delete headers['x-tarmac-token'];
  }
  return parseFaultHeader(text);
}

/** Keeps the fault from travelling any further. */
export function dropFaultHeader({ headers }: IncomingMessage): void {
  delete headers[FAULT_HEADER];
  delete headers[PROOF_HEADER];
}
