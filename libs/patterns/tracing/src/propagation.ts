import type { IncomingHttpHeaders } from 'node:http';
import { defaultTextMapGetter, ROOT_CONTEXT, type SpanContext, trace, TraceFlags } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { B3Propagator } from '@opentelemetry/propagator-b3';
import type { HttpHeaders } from '#libs/core';
import type { TracingRules } from './tracing-settings.js';

/** `debug` is B3's "record this one, whatever happens". */
export type Sampling = 'yes' | 'no' | 'debug';

/** What a caller said. B3 allows either part without the other. */
interface Incoming {
  readonly parent?: SpanContext;
  readonly sampling?: Sampling;
}

const TRACE_HEADERS = [
  'traceparent',
  'tracestate',
  'b3',
  'x-b3-traceid',
  'x-b3-spanid',
  'x-b3-parentspanid',
  'x-b3-sampled',
  'x-b3-flags',
];
const B3_STATES = new Map<string | undefined, Sampling>([
  ['1', 'yes'],
  ['true', 'yes'],
  ['0', 'no'],
  ['false', 'no'],
  ['d', 'debug'],
]);

const w3c = new W3CTraceContextPropagator();
const b3 = new B3Propagator();

/** Node joins repeated headers with commas, and in B3 the first one wins. */
function first(headers: IncomingHttpHeaders, name: string): string | undefined {
  const value = headers[name];
  return value === undefined ? undefined : String(value).split(',', 1)[0]?.trim();
}

/** OpenTelemetry's propagator reads a missing state as "no", where B3 leaves the choice to the receiver. */
function b3Sampling(headers: IncomingHttpHeaders): Sampling | undefined {
  const single = first(headers, 'b3')?.split('-');
  if (single) return B3_STATES.get(single.length === 1 ? single[0] : single[2]);
  return first(headers, 'x-b3-flags') === '1' ? 'debug' : B3_STATES.get(first(headers, 'x-b3-sampled'));
}

/** Reads the caller's trace. A valid `traceparent` wins over B3, and malformed headers count as absent. */
export function extract(headers: IncomingHttpHeaders): Incoming {
  const sampling = b3Sampling(headers);
  if (headers['traceparent'] !== undefined) {
    const parent = trace.getSpanContext(w3c.extract(ROOT_CONTEXT, headers, defaultTextMapGetter));
    if (parent && !(parent.traceFlags & TraceFlags.SAMPLED)) return { parent, sampling: 'no' };
    if (parent) return { parent, sampling: sampling === 'debug' ? 'debug' : 'yes' };
  }
  if (headers['b3'] === undefined && headers['x-b3-traceid'] === undefined) return { sampling };
  const parent = trace.getSpanContext(b3.extract(ROOT_CONTEXT, headers, { get: first, keys: Object.keys }));
  if (!parent || !trace.isSpanContextValid(parent)) return { sampling };
  return {
    parent: { ...parent, traceId: parent.traceId.toLowerCase(), spanId: parent.spanId.toLowerCase() },
    sampling,
  };
}

/** B3 ids may have 64 bits. OpenTelemetry pads them, and Zipkin shows them as they came. */
export function shortTraceId(traceId: string): string {
  return traceId.startsWith('0000000000000000') ? traceId.slice(16) : traceId;
}

/** Replaces any trace headers with this span's. A proxy's request still holds those of its own caller. */
export function inject(span: SpanContext, sampling: Sampling, rules: TracingRules, headers: HttpHeaders): void {
  for (const name of TRACE_HEADERS) if (headers[name] !== undefined) delete headers[name];
  const flag = sampling === 'no' ? '0' : '1';
  if (rules.formats.includes('W3C')) {
    headers['traceparent'] = `00-${span.traceId}-${span.spanId}-0${flag}`;
    const state = span.traceState?.serialize();
    if (state) headers['tracestate'] = state;
  }
  if (rules.formats.includes('B3')) {
    headers['x-b3-traceid'] = shortTraceId(span.traceId);
    headers['x-b3-spanid'] = span.spanId;
    headers[sampling === 'debug' ? 'x-b3-flags' : 'x-b3-sampled'] = flag;
  }
}
