import { readSpans } from '../ingest/read-spans.js';

export const START_US = Date.UTC(2030, 0, 1) * 1000;

/** A span in normal form. `local` and `remote` are service names. */
export function span(id: string, { local, remote, ...fields }: Record<string, unknown> = {}) {
  const endpoints = { localEndpoint: { serviceName: local }, remoteEndpoint: { serviceName: remote } };
  return readSpans([{ traceId: 'a', id, timestamp: START_US, ...endpoints, ...fields }])[0]!;
}
