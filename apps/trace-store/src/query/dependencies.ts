import { type TraceNode, walkTrace } from '#libs/tracing';
import { hasFailed, remoteServiceOf, serviceOf, type Span } from '../span.js';

export interface DependencyLink {
  readonly parent: string;
  readonly child: string;
  callCount: number;
  errorCount?: number;
}

type Call = readonly [from: string | undefined, to: string | undefined, failed: boolean];

/** `ancestor` is the nearest span above that has a kind. */
function callsShownBy({ span, hasChildren }: TraceNode<Span>, ancestor: Span | undefined): Call[] {
  const [local, remote] = [serviceOf(span), remoteServiceOf(span)];
  // The server's span below tells of the same call, and knows its own name better.
  if (span.kind === 'CLIENT' && hasChildren) return [];
  const kind = span.kind ?? (local && remote ? 'CLIENT' : undefined);
  const caller = ancestor && serviceOf(ancestor);
  const callerFailed = ancestor?.kind === 'CLIENT' && ancestor.id === span.parentId && hasFailed(ancestor);
  const failed = hasFailed(span) || callerFailed;
  switch (kind) {
    case 'PRODUCER':
      return [[local, remote, hasFailed(span)]];
    case 'CONSUMER':
      return [[remote, local, hasFailed(span)]];
    case 'SERVER':
      return [[caller ?? remote, local, failed]];
    case 'CLIENT':
      return [...(caller === local ? [] : [[caller, local, false] as const]), [local, remote, failed]];
    case undefined:
      return [];
  }
}

/** Who called whom in these traces, how often, and how often it failed. */
export function linkDependencies(traces: Iterable<readonly Span[]>): DependencyLink[] {
  const links = new Map<string, DependencyLink>();
  for (const trace of traces) {
    const ancestors = new Map<TraceNode<Span>, Span | undefined>();
    for (const node of walkTrace(trace)) {
      const ancestor = node.parent && (node.parent.span.kind ? node.parent.span : ancestors.get(node.parent));
      ancestors.set(node, ancestor);
      for (const [parent, child, failed] of callsShownBy(node, ancestor)) {
        if (parent === undefined || child === undefined) continue;
        const key = JSON.stringify([parent, child]);
        const link = links.get(key) ?? { parent, child, callCount: 0 };
        links.set(key, link);
        link.callCount++;
        if (failed) link.errorCount = (link.errorCount ?? 0) + 1;
      }
    }
  }
  return [...links.values()];
}
