import { z } from 'zod';
import { appNameOf } from '#libs/sandbox';
import type { TraceSummary, WaterfallRow } from '../screen/details.js';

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

/** Sleuth gives the server's side of a call the id of the client's, and what the server then does hangs below that. */
function parentFinder(spans: readonly Span[]): (span: Span) => Span | undefined {
  const byId = (shared: boolean): Map<string, Span> =>
    new Map(spans.filter((span) => (span.shared ?? false) === shared).map((span) => [span.id, span]));
  const [own, served] = [byId(false), byId(true)];
  return ({ id, parentId = '', shared }) => (shared && own.get(id)) || (served.get(parentId) ?? own.get(parentId));
}

/** The spans as a tree, depth first. One whose parent is missing, or part of a loop, stands at the top level. */
export function waterfall(spans: readonly Span[]): WaterfallRow[] {
  const inOrder = spans.toSorted((a, b) => (a.timestamp ?? 0) - (b.timestamp ?? 0));
  const parentOf = parentFinder(inOrder);
  const children = new Map<Span | undefined, Span[]>([undefined, ...inOrder].map((span) => [span, []]));
  for (const span of inOrder) children.get(parentOf(span))?.push(span);

  const startUs = startOf(spans);
  const rows: WaterfallRow[] = [];
  const placed = new Set<Span>();
  const waiting: { span: Span; depth: number; parent?: number }[] = [...(children.get(undefined) ?? []), ...inOrder]
    .map((span) => ({ span, depth: 0 }))
    .reverse();
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { span, depth, parent } = next;
    if (placed.has(span)) continue;
    placed.add(span);
    const { localEndpoint: local, remoteEndpoint: remote, tags = {} } = span;
    for (const child of children.get(span)?.toReversed() ?? []) {
      waiting.push({ span: child, depth: depth + 1, parent: rows.length });
    }
    rows.push({
      parent,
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
    });
  }
  return rows;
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
