import { z } from 'zod';
import type { TraceSummary, WaterfallRow } from '#libs/console-api';
import { appNameOf } from '#libs/sandbox';
import { walkTrace } from '#libs/tracing';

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
  tags: z.record(z.string(), z.string()).optional(),
});

export type Span = z.infer<typeof spanSchema>;

const startOf = (spans: readonly Span[]): number =>
  spans.reduce((least, { timestamp = Infinity }) => Math.min(least, timestamp), Infinity);

/** The spans as a tree, depth first. */
export function waterfall(spans: readonly Span[]): WaterfallRow[] {
  const startUs = startOf(spans);
  const nodes = walkTrace(spans);
  const rowOf = new Map(nodes.map((node, row) => [node, row]));
  return nodes.map(({ span, parent, depth }) => {
    const { localEndpoint: local, remoteEndpoint: remote, tags = {} } = span;
    return {
      parent: parent && rowOf.get(parent),
      depth,
      name: span.name ?? 'unnamed',
      kind: span.kind,
      service: appNameOf(local?.serviceName ?? 'unknown'),
      port: local?.port,
      peer: span.kind === 'CLIENT' && remote?.serviceName ? appNameOf(remote.serviceName) : undefined,
      peerPort: span.kind === 'CLIENT' ? remote?.port : undefined,
      startMs: span.timestamp === undefined ? 0 : (span.timestamp - startUs) / 1000,
      durationMs: (span.duration ?? 0) / 1000,
      error: tags['error'] === '' ? 'error' : tags['error'],
      retry: Number(tags['retry']) || 0,
      tags,
    };
  });
}

export function requestLine({ name, tags }: WaterfallRow): string {
  return tags['http.path'] === undefined ? name : `${tags['http.method'] ?? ''} ${tags['http.path']}`.trim();
}

/** `rows` is the waterfall of `spans`. Undefined for an empty trace. */
export function summarise(spans: readonly Span[], rows: readonly WaterfallRow[]): TraceSummary | undefined {
  const [root] = rows;
  if (!root || !spans[0]) return undefined;
  const startUs = startOf(spans);
  return {
    traceId: spans[0].traceId,
    name: requestLine(root),
    service: root.service,
    epochMs: Number.isFinite(startUs) ? startUs / 1000 : 0,
    durationMs: root.durationMs,
    spans: rows.length,
    status: root.tags['http.status_code'],
    errors: rows.filter(({ error }) => error !== undefined).length,
    retries: rows.filter(({ retry }) => retry > 0).length,
    usedFallback: rows.some(({ tags }) => Object.keys(tags).some((key) => /^fallback(\.|$)/.test(key))),
  };
}
