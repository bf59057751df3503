import { z } from 'zod';
import type { TraceSummary, WaterfallRow } from '#libs/console-api';
import { appNameOf } from '#libs/sandbox';
import { requestLine, usedFallback, walkTrace } from '#libs/tracing';

const endpoint = z.object({ serviceName: z.string().optional(), port: z.number().optional() });

export const spanSchema = z.object({
  traceId: z.string(),
  id: z.string(),
  parentId: z.string().optional(),
  name: z.string().optional(),
  kind: z.string().optional(),
  shared: z.boolean().optional(),
  timestamp: z.number().optional(),
  duration: z.number().optional(),
  localEndpoint: endpoint.optional(),
  remoteEndpoint: endpoint.optional(),
  annotations: z.array(z.object({ timestamp: z.number(), value: z.string() })).optional(),
  tags: z.record(z.string(), z.string()).optional(),
});

export type Span = z.infer<typeof spanSchema>;

const startOf = (spans: readonly Span[]): number =>
  spans.reduce((least, { timestamp = Infinity }) => Math.min(least, timestamp), Infinity);

/** Whether an OpenTelemetry SDK recorded the span, and not Tarmac's own tracer. */
export const isFromSdk = ({ tags = {} }: Pick<Span, 'tags'>): boolean =>
  'otel.scope.name' in tags || 'telemetry.sdk.name' in tags;

const instanceOf = ({ localEndpoint: local }: Span): string => `${local?.serviceName}:${local?.port}`;

/** The spans as a tree, depth first. */
export function waterfall(spans: readonly Span[]): WaterfallRow[] {
  const startUs = startOf(spans);
  const sinceStartMs = (us: number = startUs): number => (Number.isFinite(startUs) ? (us - startUs) / 1000 : 0);
  const nodes = walkTrace(spans);
  const rowOf = new Map(nodes.map((node, row) => [node, row]));
  // A program and its sidecar report as one instance.
  const programs = new Set(spans.filter((span) => isFromSdk(span) && span.localEndpoint?.port).map(instanceOf));
  return nodes.map(({ span, parent, depth }) => {
    const { localEndpoint: local, remoteEndpoint: remote, tags = {} } = span;
    const isOutgoing = span.kind === 'CLIENT' || span.kind === 'PRODUCER';
    const recorder = programs.has(instanceOf(span)) && !isFromSdk(span) && !isOutgoing ? 'sidecar: ' : '';
    return {
      spanId: span.id,
      parent: parent && rowOf.get(parent),
      lacksParent: (!parent && span.parentId !== undefined) || undefined,
      depth,
      name: `${recorder}${span.name ?? 'unnamed'}`,
      kind: span.kind,
      service: appNameOf(local?.serviceName ?? 'unknown'),
      port: local?.port,
      peer: isOutgoing && remote?.serviceName ? appNameOf(remote.serviceName) : undefined,
      peerPort: isOutgoing ? remote?.port : undefined,
      startMs: sinceStartMs(span.timestamp),
      durationMs: (span.duration ?? 0) / 1000,
      error: tags['error'] === '' ? (tags['error.type'] ?? 'error') : tags['error'],
      retry: Number(tags['retry']) || 0,
      usedFallback: usedFallback(span) || undefined,
      tags,
      events: span.annotations?.map(({ timestamp, value }) => ({ atMs: sinceStartMs(timestamp), text: value })),
    };
  });
}

export const statusOf = ({ tags }: WaterfallRow): string | undefined =>
  tags['http.status_code'] ?? tags['http.response.status_code'];

/** `rows` is the waterfall of `spans`. Undefined for an empty trace. */
export function summarise(spans: readonly Span[], rows: readonly WaterfallRow[]): TraceSummary | undefined {
  const [root] = rows;
  if (!root || !spans[0]) return undefined;
  const startUs = startOf(spans);
  return {
    traceId: spans[0].traceId,
    name: requestLine(root) ?? root.name,
    service: root.service,
    epochMs: Number.isFinite(startUs) ? startUs / 1000 : 0,
    durationMs: root.durationMs,
    spans: rows.length,
    status: statusOf(root),
    errors: rows.filter(({ error }) => error !== undefined).length,
    retries: rows.filter(({ retry }) => retry > 0).length,
    usedFallback: rows.some(usedFallback),
  };
}
