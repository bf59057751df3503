import { walkTrace } from '#libs/tracing';
import { startOf } from '../query/search.js';
import { type Endpoint, hasFailed, remoteServiceOf, serviceOf, type Span } from '../span.js';

const MOST_ROWS = 2000;
const DEEPEST_INDENT = 12;
const COLOURS = 8;
const UNKNOWN = 'unknown';

function formatMicros(micros: number): string {
  if (micros < 1000) return `${Math.round(micros)} µs`;
  return micros < 999_500 ? `${Number((micros / 1000).toPrecision(3))} ms` : `${(micros / 1_000_000).toFixed(2)} s`;
}

const formatTime = (micros: number | undefined): string =>
  micros === undefined ? UNKNOWN : `${new Date(micros / 1000).toISOString().replace('T', ' ').slice(0, -1)} UTC`;

function addressOf({ ipv4, ipv6, port }: Endpoint = {}): string {
  return `${ipv4 ?? (ipv6 ? `[${ipv6}]` : '')}${port ? `:${port}` : ''}`;
}

function extentOf(spans: readonly Span[]): { fromUs: number; lengthUs: number } {
  let [fromUs, untilUs] = [Infinity, 0];
  for (const { timestamp, duration = 0 } of spans) {
    if (timestamp === undefined) continue;
    fromUs = Math.min(fromUs, timestamp);
    untilUs = Math.max(untilUs, timestamp + duration);
  }
  return untilUs === 0 ? { fromUs: 0, lengthUs: 0 } : { fromUs, lengthUs: untilUs - fromUs };
}

const percent = (part: number, whole: number): string => ((100 * part) / Math.max(1, whole)).toFixed(2);

/** Gives each service a colour by its place among those in the store, so it has the same one on every page. */
export class Views {
  constructor(private readonly services: readonly string[]) {}

  list(traces: readonly (readonly Span[])[]): object[] {
    const longestUs = Math.max(0, ...traces.map((trace) => extentOf(trace).lengthUs));
    return traces.map((trace) => ({
      ...this.summary(walkTrace(trace).map(({ span }) => span)),
      width: percent(extentOf(trace).lengthUs, longestUs),
    }));
  }

  waterfall(trace: readonly Span[]): object {
    const nodes = walkTrace(trace);
    const { fromUs, lengthUs } = extentOf(trace);
    const rows = nodes.slice(0, MOST_ROWS).map(({ span, depth }) => {
      const startUs = (span.timestamp ?? fromUs) - fromUs;
      return {
        service: serviceOf(span) ?? UNKNOWN,
        port: span.localEndpoint?.port,
        name: span.name ?? UNKNOWN,
        kind: span.kind?.toLowerCase(),
        peer: span.kind === 'CLIENT' || span.kind === 'PRODUCER' ? remoteServiceOf(span) : undefined,
        colour: this.colourOf(serviceOf(span)),
        indent: Math.min(depth, DEEPEST_INDENT),
        left: percent(startUs, lengthUs),
        width: percent(span.duration ?? 0, lengthUs),
        duration: span.duration === undefined ? 'open' : formatMicros(span.duration),
        failed: hasFailed(span),
        facts: factsOf(span, fromUs),
      };
    });
    return {
      ...this.summary(nodes.map(({ span }) => span)),
      ticks: [0, 1, 2, 3].map((quarter) => formatMicros((lengthUs * quarter) / 4)),
      rows,
      leftOut: nodes.length - rows.length,
    };
  }

  /** `spans` has the root first. */
  private summary(spans: readonly Span[]): object {
    const counts = new Map<string, number>();
    for (const name of spans.map((span) => serviceOf(span) ?? UNKNOWN)) counts.set(name, (counts.get(name) ?? 0) + 1);
    return {
      traceId: spans[0]?.traceId,
      name: spans[0]?.name ?? UNKNOWN,
      started: formatTime(startOf(spans)),
      duration: formatMicros(extentOf(spans).lengthUs),
      spanCount: spans.length,
      failures: spans.filter(hasFailed).length,
      services: [...counts].map(([name, count]) => ({ name, count, colour: this.colourOf(name) })),
    };
  }

  private colourOf(service: string | undefined): number {
    return Math.max(0, this.services.indexOf(service ?? '')) % COLOURS;
  }
}

function factsOf(span: Span, fromUs: number): { key: string; value: string }[] {
  const at = (micros: number): string => `${micros < fromUs ? '-' : '+'}${formatMicros(Math.abs(micros - fromUs))}`;
  const own: [string, string | undefined][] = [
    ['Span id', span.id],
    ['Start', span.timestamp === undefined ? undefined : at(span.timestamp)],
    ['Instance', addressOf(span.localEndpoint)],
    ['Peer', `${remoteServiceOf(span) ?? ''} ${addressOf(span.remoteEndpoint)}`.trim()],
  ];
  return [
    ...own.flatMap(([key, value]) => (value ? [{ key, value }] : [])),
    ...Object.entries(span.tags ?? {}).map(([key, value]) => ({ key, value })),
    ...(span.annotations ?? []).map(({ timestamp, value }) => ({ key: at(timestamp), value })),
  ];
}
