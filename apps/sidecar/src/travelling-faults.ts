import type { IncomingHttpHeaders } from 'node:http';
import { Injectable } from '@nestjs/common';
import { FAULT_HEADER, passOnFault } from '#libs/chaos';
import type { HttpHeaders } from '#libs/core';
import type { ServedRequest } from '#libs/nest';

/**
 * Carries `X-Tarmac-Fault` across a program that has never heard of it. Its SDK passes the trace on, so a call that
 * goes out in the trace of a request that is still being answered gets that request's fault.
 */
@Injectable()
export class TravellingFaults {
  private readonly byTrace = new Map<string, IncomingHttpHeaders>();

  noteIncoming({ request: { headers }, response, span: { traceId } }: ServedRequest): void {
    if (headers[FAULT_HEADER] === undefined || traceId === '' || this.byTrace.has(traceId)) return;
    this.byTrace.set(traceId, headers);
    response.once('close', () => this.byTrace.delete(traceId));
  }

  /** A fault that the program names itself comes first. */
  addTo(outgoing: HttpHeaders, { span }: ServedRequest): void {
    const incoming = this.byTrace.size > 0 && this.byTrace.get(span.traceId);
    if (incoming && outgoing[FAULT_HEADER] === undefined) passOnFault(incoming, outgoing);
  }
}
