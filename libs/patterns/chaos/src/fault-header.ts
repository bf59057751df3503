import { createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { HttpHeaders } from '#libs/core';
import type { Fault } from './fault.js';
import { FaultError, parseFaultByPort } from './parse-fault.js';

export const FAULT_HEADER = 'x-tarmac-fault';
/** Shows the next app that an earlier one has checked the token, which then need not travel. */
export const PROOF_HEADER = 'x-tarmac-fault-proof';

const LONGEST_HEADER = 1024;

/** Reads `service=orders; latency=2s`. A word on its own is the kind, as in `reset`. */
export function parseFaultHeader(text: string): Fault {
  if (text.length > LONGEST_HEADER) throw new FaultError(`It is longer than the limit of ${LONGEST_HEADER} characters`);
  const pairs = text
    .split(/[;,]/)
    .filter((part) => part.trim() !== '')
    .map((part) => {
      const at = part.indexOf('=');
      return [at < 0 ? 'kind' : part.slice(0, at).trim(), part.slice(at + 1).trim()] as const;
    });
  const twice = pairs.find(([key], index) => pairs.findIndex(([other]) => other === key) !== index);
  if (twice) throw new FaultError(`It holds one fault, but gives ${JSON.stringify(twice[0])} twice`);
  const fault = parseFaultByPort(Object.fromEntries(pairs));
  if (fault.kind === 'heartbeats')
    throw new FaultError('Heartbeats are no part of a request, so a header cannot lose them');
  if (fault.link) throw new FaultError('Requests share the connections of a link, so a header cannot break one');
  return fault;
}

export const proofOf = (header: string, token: string): string =>
  createHmac('sha256', token).update(header).digest('hex');

/** Copies a fault that is aimed further on from the request being served to a call that it causes. */
export function passOnFault(incoming: IncomingHttpHeaders, outgoing: HttpHeaders): void {
  const fault = incoming[FAULT_HEADER];
  if (fault === undefined) return;
  outgoing[FAULT_HEADER] = fault;
  const proof = incoming[PROOF_HEADER];
  if (proof !== undefined) outgoing[PROOF_HEADER] = proof;
}
