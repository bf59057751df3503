import type { IncomingMessage } from 'node:http';
import { type Fault, FAULT_HEADER, parseFaultHeader, PROOF_HEADER, proofOf } from '#libs/chaos';
import { sameSecret } from '#libs/core';
import type { ControlGuard } from '../http/control-guard.js';

/** Reads the fault header of a request that may change the platform. The guard throws for any other. */
export function readFaultHeader(request: IncomingMessage, guard: ControlGuard): Fault | undefined {
  const { headers } = request;
  const text = headers[FAULT_HEADER]?.toString();
  if (text === undefined) return undefined;
  const proof = guard.token ? proofOf(text, guard.token) : undefined;
  if (!proof || !sameSecret(String(headers[PROOF_HEADER]), proof)) guard.check(request);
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
