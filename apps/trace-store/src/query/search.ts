import { remoteServiceOf, serviceOf, type Span } from '../span.js';

export interface TimeRange {
  readonly endMs: number;
  readonly lookbackMs: number;
}

/** A tag with that value, or without a value: a tag of that key or an annotation of that text. */
export interface Term {
  readonly key: string;
  readonly value?: string;
}

export interface TraceQuery extends TimeRange {
  readonly serviceName?: string;
  readonly remoteServiceName?: string;
  readonly spanName?: string;
  readonly terms: readonly Term[];
  readonly minDurationUs?: number;
  readonly maxDurationUs?: number;
  readonly limit: number;
}

/** When the root span began, or failing that, the earliest one. */
export function startOf(trace: readonly Span[]): number | undefined {
  let earliest: number | undefined;
  for (const { timestamp, parentId } of trace) {
    if (timestamp === undefined) continue;
    if (parentId === undefined) return timestamp;
    earliest = Math.min(earliest ?? timestamp, timestamp);
  }
  return earliest;
}

export function isWithin(trace: readonly Span[], { endMs, lookbackMs }: TimeRange): boolean {
  const start = startOf(trace);
  return start !== undefined && start >= (endMs - lookbackMs) * 1000 && start <= endMs * 1000;
}

export const tagOf = ({ tags }: Span, key: string): string | undefined =>
  tags && Object.hasOwn(tags, key) ? tags[key] : undefined;

function meetsTerm(span: Span, { key, value }: Term): boolean {
  if (value !== undefined) return tagOf(span, key) === value;
  return tagOf(span, key) !== undefined || (span.annotations ?? []).some((annotation) => annotation.value === key);
}

function conditionsOf(query: TraceQuery): ((span: Span) => boolean)[] {
  const { remoteServiceName, spanName, minDurationUs, maxDurationUs = Infinity } = query;
  const conditions = query.terms.map((term) => (span: Span) => meetsTerm(span, term));
  if (remoteServiceName !== undefined) conditions.push((span) => remoteServiceOf(span) === remoteServiceName);
  if (spanName !== undefined) conditions.push((span) => span.name === spanName);
  if (minDurationUs !== undefined) {
    conditions.push(({ duration = 0 }) => duration >= minDurationUs && duration <= maxDurationUs);
  }
  return conditions;
}

/** The newest traces that meet every condition. Each may be met by another span, but only of the service named. */
export function search(traces: Iterable<readonly Span[]>, query: TraceQuery): (readonly Span[])[] {
  const { serviceName } = query;
  const conditions = conditionsOf(query);
  const found: { trace: readonly Span[]; start: number }[] = [];
  for (const trace of traces) {
    if (!isWithin(trace, query)) continue;
    const spans = serviceName === undefined ? trace : trace.filter((span) => serviceOf(span) === serviceName);
    if (spans.length > 0 && conditions.every((meets) => spans.some(meets))) {
      found.push({ trace, start: startOf(trace) ?? 0 });
    }
  }
  return found
    .sort((a, b) => b.start - a.start)
    .slice(0, query.limit)
    .map(({ trace }) => trace);
}
