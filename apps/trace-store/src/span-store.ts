import { remoteServiceOf, serviceOf, type Span } from './span.js';

interface StoreLimits {
  readonly maxSpans: number;
  readonly maxBytes: number;
}

interface StoredTrace {
  readonly spans: Span[];
  bytes: number;
}

const SPAN_OVERHEAD_BYTES = 450;
const ENTRY_OVERHEAD_BYTES = 64;

/** Roughly what a span takes on V8's heap. Text counts double, as it does once it leaves Latin-1. */
function estimateBytes(span: Span): number {
  let bytes = SPAN_OVERHEAD_BYTES;
  for (const name of [span.name, serviceOf(span), remoteServiceOf(span)]) bytes += 2 * (name?.length ?? 0);
  for (const { value } of span.annotations ?? []) bytes += ENTRY_OVERHEAD_BYTES + 2 * value.length;
  for (const [key, value] of Object.entries(span.tags ?? {})) {
    bytes += ENTRY_OVERHEAD_BYTES + 2 * (key.length + value.length);
  }
  return bytes;
}

/** Spans by trace. Past either limit, whole traces are dropped, starting with the one that arrived first. */
export class SpanStore {
  private readonly byId = new Map<string, StoredTrace>();
  private spanCount = 0;
  private bytes = 0;
  private droppedTraces = 0;

  constructor(private readonly limits: StoreLimits) {}

  get usage(): { traces: number; spans: number; estimatedBytes: number; droppedTraces: number } {
    const { spanCount: spans, bytes: estimatedBytes, droppedTraces } = this;
    return { traces: this.byId.size, spans, estimatedBytes, droppedTraces };
  }

  add(spans: readonly Span[]): void {
    for (const span of spans) {
      const trace = this.byId.get(span.traceId) ?? { spans: [], bytes: 0 };
      const bytes = estimateBytes(span);
      this.byId.set(span.traceId, trace);
      trace.spans.push(span);
      trace.bytes += bytes;
      this.bytes += bytes;
      this.spanCount++;
    }
    this.evict();
  }

  trace(traceId: string): readonly Span[] | undefined {
    return this.byId.get(traceId)?.spans;
  }

  *traces(): Generator<readonly Span[]> {
    for (const { spans } of this.byId.values()) yield spans;
  }

  /** The distinct values that `pick` finds in the spans kept, sorted. With no index, nothing outlives its trace. */
  distinct(pick: (span: Span) => string | undefined): string[] {
    const found = new Set<string | undefined>();
    for (const spans of this.traces()) for (const span of spans) found.add(pick(span));
    return [...found].filter((value) => typeof value === 'string').sort();
  }

  private evict(): void {
    for (const [traceId, { spans, bytes }] of this.byId) {
      if (this.spanCount <= this.limits.maxSpans && this.bytes <= this.limits.maxBytes) return;
      this.byId.delete(traceId);
      this.spanCount -= spans.length;
      this.bytes -= bytes;
      this.droppedTraces++;
    }
  }
}

/** A reporter that got no answer sends its batch again. */
export function withoutRepeats(spans: readonly Span[]): Span[] {
  return [...new Map(spans.map((span) => [JSON.stringify(span), span])).values()];
}
