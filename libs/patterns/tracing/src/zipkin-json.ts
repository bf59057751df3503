import { type HrTime, SpanKind } from '@opentelemetry/api';
import type { ReadableSpan } from '@opentelemetry/sdk-trace-base';
import zipkin from 'zipkin';
import { shortTraceId } from './propagation.js';

// Attributes that become fields of the Zipkin span. All others become its tags.
export const REMOTE_NAME = 'peer.service';
export const REMOTE_HOST = 'net.peer.name';
export const REMOTE_PORT = 'net.peer.port';
export const DEBUG = 'zipkin.debug';

interface ZipkinEndpoint {
  readonly serviceName?: string;
  readonly ipv4?: string;
  readonly ipv6?: string;
  readonly port?: number;
}

/** A span in Zipkin's v2 JSON. Times are in microseconds. */
export interface ZipkinSpan {
  readonly traceId: string;
  readonly parentId?: string;
  readonly id: string;
  readonly kind?: 'CLIENT' | 'SERVER' | 'PRODUCER' | 'CONSUMER';
  readonly name: string;
  readonly timestamp: number;
  readonly duration: number;
  readonly localEndpoint: ZipkinEndpoint;
  readonly remoteEndpoint?: ZipkinEndpoint;
  readonly annotations: readonly { readonly timestamp: number; readonly value: string }[];
  readonly tags: Readonly<Record<string, string>>;
}

const { model, option, jsonEncoder, TraceId } = zipkin;
const IPV4 = /^\d{1,3}(\.\d{1,3}){3}$/;

export function endpoint(serviceName?: string, host?: string, port?: number): zipkin.model.Endpoint {
  const address = host === 'localhost' ? '127.0.0.1' : host;
  const ipv4 = address !== undefined && address !== '0.0.0.0' && IPV4.test(address) ? address : undefined;
  return new model.Endpoint({ serviceName, ipv4, port });
}

const microseconds = ([seconds, nanoseconds]: HrTime): number => seconds * 1e6 + Math.round(nanoseconds / 1e3);

function toZipkin(recorded: ReadableSpan, local: zipkin.model.Endpoint): zipkin.model.Span {
  const { traceId, spanId } = recorded.spanContext();
  const { attributes, parentSpanContext: parent } = recorded;
  const parentId = parent ? new option.Some(parent.spanId) : option.None;
  const span = new model.Span(
    new TraceId({ traceId: shortTraceId(traceId), spanId, parentId, debug: DEBUG in attributes }),
  );
  span.setName(recorded.name);
  if (recorded.kind !== SpanKind.INTERNAL) span.setKind(SpanKind[recorded.kind]);
  span.setTimestamp(microseconds(recorded.startTime));
  span.setDuration(microseconds(recorded.duration));
  span.setLocalEndpoint(local);
  const remote = attributes as { [REMOTE_NAME]?: string; [REMOTE_HOST]?: string; [REMOTE_PORT]?: number };
  span.setRemoteEndpoint(endpoint(remote[REMOTE_NAME], remote[REMOTE_HOST], remote[REMOTE_PORT]));
  for (const key in attributes) {
    const isField = key === REMOTE_NAME || key === REMOTE_HOST || key === REMOTE_PORT || key === DEBUG;
    if (!isField) span.putTag(key, String(attributes[key]));
  }
  return span;
}

export function encodeSpan(span: ReadableSpan, local: zipkin.model.Endpoint): string {
  return jsonEncoder.JSON_V2.encode(toZipkin(span, local));
}
