import type { Fault } from './fault.js';

const rounded = (value: number): number => Number(value.toFixed(2));

export function describeDuration(ms: number): string {
  if (ms < 1000) return `${rounded(ms)} ms`;
  return ms < 120_000 ? `${rounded(ms / 1000)} s` : `${rounded(ms / 60_000)} min`;
}

function describeEffect(fault: Fault): string | undefined {
  switch (fault.kind) {
    case 'latency':
      return undefined;
    case 'error':
      return `status ${fault.status}`;
    case 'reset':
      return 'connection reset';
    case 'hang':
      return 'no answer';
    case 'slow-body':
      return `body slowed to ${fault.bytesPerSecond} bytes/s`;
    case 'bandwidth':
      return `bandwidth of ${fault.bytesPerSecond} bytes/s`;
    case 'black-hole':
      return 'black hole';
    case 'crash':
      return 'crash';
    case 'cpu':
      return `${describeDuration(fault.burnMs)} of CPU burnt`;
    case 'database':
      return 'database outage';
    case 'heartbeats':
      return 'lost heartbeats';
  }
}

/** A fault in plain words, such as `2 s latency, then status 503 on 50% of requests to /fares/**`. */
export function describeFault(fault: Fault, { namesParties = true } = {}): string {
  const { kind, latencyMs, jitterMs, rate, path, from, link } = fault;
  const jitter = jitterMs > 0 ? ` ± ${describeDuration(jitterMs)}` : '';
  const waits = kind === 'latency' || latencyMs + jitterMs > 0;
  const what = [waits && `${describeDuration(latencyMs)}${jitter} latency`, describeEffect(fault)]
    .filter(Boolean)
    .join(link ? ' and ' : ', then ');
  const share = `${Number((rate * 100).toPrecision(4))}%`;
  if (kind === 'heartbeats') return rate < 1 ? `${share} of heartbeats lost` : what;
  const some = rate < 1 ? `${share} of ` : '';
  const caller = from === undefined || !namesParties ? '' : ` from ${from}`;
  if (link) {
    const way = fault.direction === 'both' ? '' : `, ${fault.direction} only`;
    if (!namesParties) return `${what}${some && ` on ${some}connections`}${way}`;
    return `${what} on ${some}connections${caller} to ${fault.service === 'zipkin' ? 'zipkin' : link}${way}`;
  }
  if (rate === 1 && path === undefined && !caller) return what;
  return `${what} on ${some}requests${caller}${path === undefined ? '' : ` to ${path}`}`;
}

export const whyNoLink = (caller: string, link: string, problem: string | undefined): string =>
  problem ? `The link from ${caller} to ${link} takes no faults: ${problem}` : `${caller} has no link to ${link}`;

/** Where a fault is, such as `orders at 127.0.0.1:8100 → postgres`. */
export function describePlace(
  fault: Fault & { readonly service: string },
  nameOf: (service: string) => string,
): string {
  const { service, from, link, instance } = fault;
  const at = instance === undefined ? '' : ` at ${instance}`;
  if (!link) return `${from === undefined ? '' : `${nameOf(from)} → `}${nameOf(service)}${at}`;
  if (from === undefined && instance === undefined) return nameOf(service);
  return `${from === undefined ? 'the caller' : nameOf(from)}${at} → ${nameOf(service)}`;
}
