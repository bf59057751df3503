import { isIPv4, isIPv6 } from 'node:net';
import { shortTraceId, type ZipkinSpan } from '#libs/tracing';
import { firstOf, shown, textOf, textsOf } from './attributes.js';
import { databaseOf, messagingSystemOf } from './calls.js';
import { isSpanId, isTraceId } from './ids.js';
import { MAX_ATTRIBUTES, MAX_EVENT_LENGTH, MAX_EVENTS, MAX_NAME_LENGTH } from './limits.js';
import { quote } from './refusal.js';
import type { OtlpSpan, Resource, Scope, SpanEvent } from './wire/messages.js';
import { SPAN_KINDS, STATUS_CODES } from './wire/schema.js';

/** Where the other side of a call is named, best first, as in OpenTelemetry's mapping to Zipkin. */
const PEER_KEYS = [
  ...['server.address', 'net.peer.name', 'network.peer.address', 'server.socket.domain', 'server.socket.address'],
  ...['net.sock.peer.name', 'net.sock.peer.addr', 'net.peer.ip', 'peer.hostname', 'peer.address'],
];
const PORT_KEYS = ['server.port', 'net.peer.port', 'network.peer.port', 'server.socket.port', 'net.sock.peer.port'];

/** What a resource or a scope adds to each of its spans. It is worked out once, as thousands of spans may share it. */
export interface Origin {
  readonly serviceName?: string;
  readonly tags: ReadonlyMap<string, string>;
}

export function resourceOrigin({ attributes }: Resource = {}): Origin {
  const name = firstOf(attributes, 'service.name');
  const tags = textsOf(attributes?.filter(({ key }) => key !== 'service.name'));
  // That is what an SDK calls a service that it was told no name for.
  return { serviceName: name?.startsWith('unknown_service') ? undefined : name, tags };
}

export function scopeOrigin(resource: Origin, { name, version, attributes }: Scope = {}): Origin {
  const tags = new Map<string, string>();
  if (name) tags.set('otel.scope.name', shown(name, MAX_NAME_LENGTH));
  if (version) tags.set('otel.scope.version', shown(version, MAX_NAME_LENGTH));
  for (const [key, value] of [...textsOf(attributes), ...resource.tags]) if (!tags.has(key)) tags.set(key, value);
  return { serviceName: resource.serviceName, tags };
}

const microseconds = (nanoseconds: bigint = 0n): number => Number(nanoseconds / 1000n);
const isTime = (nanoseconds?: bigint): boolean =>
  microseconds(nanoseconds) > 0 && Number.isSafeInteger(microseconds(nanoseconds));

/** Why a span cannot be stored; undefined if it can. Zipkin would refuse its whole batch for any of these. */
export function problemOf({ traceId, spanId, parentSpanId = '', ...span }: OtlpSpan): string | undefined {
  if (!isTraceId(traceId)) return `traceId is ${quote(traceId)}, but must be 32 hex digits, not all zero`;
  if (!isSpanId(spanId)) return `spanId is ${quote(spanId)}, but must be 16 hex digits, not all zero`;
  if (!/^([\da-f]{16})?$/.test(parentSpanId)) {
    return `parentSpanId is ${quote(parentSpanId)}, but must be 16 hex digits or empty`;
  }
  const field = (['startTimeUnixNano', 'endTimeUnixNano'] as const).find((name) => !isTime(span[name]));
  return field && `${field} is ${span[field] ?? 'missing'}, but must be a time in nanoseconds since 1970`;
}

function remoteEndpoint(span: OtlpSpan, kind: ZipkinSpan['kind']): ZipkinSpan['remoteEndpoint'] {
  if (kind === undefined || kind === 'SERVER') return undefined;
  const { attributes } = span;
  const host = firstOf(attributes, ...PEER_KEYS)?.replace(/^localhost$/, '127.0.0.1') ?? '';
  const [ipv4, ipv6] = [isIPv4(host) ? host : undefined, isIPv6(host) ? host : undefined];
  // A program reaches its database at a local port, so the kind of server says more than the host does.
  const named = firstOf(attributes, 'peer.service', 'service.peer.name') ?? databaseOf(span) ?? messagingSystemOf(span);
  const serviceName = named ?? (ipv4 || ipv6 ? undefined : host || firstOf(attributes, 'db.name'));
  const port = Number(firstOf(attributes, ...PORT_KEYS));
  const isPort = Number.isInteger(port) && port > 0 && port <= 65_535;
  return serviceName || host ? { serviceName, ipv4, ipv6, port: isPort ? port : undefined } : undefined;
}

function tagsOf(span: OtlpSpan, origin: Origin, annotations: number): Record<string, string> {
  const tags = textsOf(span.attributes);
  let leftOut = (span.attributes?.length ?? 0) - tags.size;
  for (const [key, value] of origin.tags) {
    if (tags.has(key)) continue;
    if (tags.size < MAX_ATTRIBUTES || key === 'otel.scope.name') tags.set(key, value);
    else leftOut++;
  }

  const status = STATUS_CODES[span.status?.code ?? 0] ?? 'UNSET';
  if (status !== 'UNSET') tags.set('otel.status_code', status);
  // To Zipkin, a span with this tag has failed whatever the tag says.
  if (tags.get('error') === 'false') tags.delete('error');
  if (status === 'ERROR') tags.set('error', shown(span.status?.message ?? ''));

  const dropped = {
    attributes: (span.droppedAttributesCount ?? 0) + leftOut,
    events: (span.droppedEventsCount ?? 0) + (span.events?.length ?? 0) - annotations,
    links: (span.droppedLinksCount ?? 0) + (span.links?.length ?? 0),
  };
  for (const [what, count] of Object.entries(dropped))
    if (count > 0) tags.set(`otel.dropped_${what}_count`, `${count}`);
  return Object.fromEntries(tags);
}

function annotationText({ name = '', attributes = [] }: SpanEvent): string {
  const title = shown(name || 'event', MAX_NAME_LENGTH);
  if (attributes.length === 0) return title;
  return `${JSON.stringify(title)}:${textOf({ kvlistValue: { values: attributes.slice(0, MAX_ATTRIBUTES) } }, MAX_EVENT_LENGTH)}`;
}

/** Takes a span that has no problem. */
export function toZipkin(span: OtlpSpan, origin: Origin): ZipkinSpan {
  const { traceId = '', spanId = '', parentSpanId, startTimeUnixNano: start, endTimeUnixNano: end } = span;
  const named = SPAN_KINDS[span.kind ?? 0];
  const kind = named === 'UNSPECIFIED' || named === 'INTERNAL' ? undefined : named;
  const annotations = (span.events ?? []).slice(0, MAX_EVENTS).map((event) => ({
    timestamp: microseconds(isTime(event.timeUnixNano) ? event.timeUnixNano : start),
    value: annotationText(event),
  }));
  return {
    traceId: shortTraceId(traceId),
    parentId: isSpanId(parentSpanId) ? parentSpanId : undefined,
    id: spanId,
    kind,
    name: shown(span.name ?? '', MAX_NAME_LENGTH),
    timestamp: microseconds(start),
    duration: Math.max(1, microseconds(end) - microseconds(start)),
    localEndpoint: { serviceName: origin.serviceName },
    remoteEndpoint: remoteEndpoint(span, kind),
    annotations,
    tags: tagsOf(span, origin, annotations.length),
  };
}
