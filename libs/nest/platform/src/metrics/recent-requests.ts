import type { IncomingHttpHeaders } from 'node:http';
import { type Clock, isSecretKey, MASK, maskUrl } from '#libs/core';
import type { ServedRequest } from '../http/served-request.js';

const KEPT = 100;

interface Entry {
  readonly endedEpochMs: number;
  readonly durationMs: number;
  readonly method: string | undefined;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly status: number;
  readonly traceId: string;
}

function masked(headers: IncomingHttpHeaders): Record<string, string[]> {
  const entries = Object.entries(headers).map(([name, value = []]): [string, string[]] => [
    name,
    isSecretKey(name) ? [MASK] : [value].flat().map(maskUrl),
  ]);
  return Object.fromEntries(entries);
}

/** The last 100 requests. They are masked and formatted when read, which is rare, and not when recorded. */
export class RecentRequests {
  private readonly ring: Entry[] = [];
  private next = 0;

  constructor(private readonly clock: Clock) {}

  record({ request, contextPath, span }: ServedRequest, status: number, durationMs: number): void {
    const { method, headers } = request;
    const url = contextPath + request.url;
    this.ring[this.next] = {
      endedEpochMs: this.clock.epochMs(),
      durationMs,
      method,
      url,
      headers,
      status,
      traceId: span.traceId,
    };
    this.next = (this.next + 1) % KEPT;
  }

  /** Newest first. */
  list(formatDuration: (durationMs: number) => string | number): object[] {
    return [...this.ring.slice(this.next), ...this.ring.slice(0, this.next)].reverse().map((entry) => ({
      timestamp: new Date(entry.endedEpochMs - entry.durationMs).toISOString(),
      request: {
        method: entry.method,
        uri: maskUrl(`http://${entry.headers.host ?? 'localhost'}${entry.url}`),
        headers: masked(entry.headers),
      },
      response: { status: entry.status },
      timeTaken: formatDuration(entry.durationMs),
      traceId: entry.traceId || undefined,
    }));
  }
}
