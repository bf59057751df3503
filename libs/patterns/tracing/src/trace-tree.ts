const MAKER_FIELDS = ['serviceName', 'ipv4', 'ipv6', 'port'] as const;

/** What places a span in its trace, in the words of Zipkin's v2 format. */
interface Report {
  readonly id: string;
  readonly parentId?: string;
  readonly kind?: string;
  readonly shared?: boolean;
  readonly timestamp?: number;
  readonly localEndpoint?: Readonly<Partial<Record<(typeof MAKER_FIELDS)[number], string | number>>>;
  readonly annotations?: readonly { readonly timestamp: number; readonly value: string }[];
  readonly tags?: Readonly<Record<string, string>>;
}

export interface TraceNode<Span> {
  readonly span: Span;
  readonly parent: TraceNode<Span> | undefined;
  readonly depth: number;
  readonly hasChildren: boolean;
}

/** Reports that share an id are compared with each other, so a sender that reuses one id could stall the reader. */
const MOST_REPORTS_PER_ID = 100;

interface Group<Span> {
  readonly own: Span[];
  readonly shared: Span[];
  reports: number;
}

/** Whether two reports can be of one span: they agree wherever both say who made it. */
function isSameMaker(a: Report, b: Report): boolean {
  return MAKER_FIELDS.every((field) => {
    const [mine, theirs] = [a.localEndpoint?.[field], b.localEndpoint?.[field]];
    return mine === undefined || theirs === undefined || mine === theirs;
  });
}

const present = <T extends object>(value: T | undefined): Partial<T> =>
  Object.fromEntries(Object.entries(value ?? {}).filter(([, field]) => field !== undefined)) as Partial<T>;

function combine<Span extends Report>(a: Span, b: Span): Span {
  const notes = [...(a.annotations ?? []), ...(b.annotations ?? [])];
  return {
    ...b,
    ...present(a),
    localEndpoint: { ...b.localEndpoint, ...present(a.localEndpoint) },
    tags: { ...b.tags, ...a.tags },
    annotations: [...new Map(notes.map((note) => [`${note.timestamp} ${note.value}`, note])).values()],
  };
}

/** The two halves of a call may share an id. An older server does not flag its half, and its kind gives it away. */
function groupById<Span extends Report>(trace: readonly Span[]): Map<string, Group<Span>> {
  const clientIds = new Set(trace.filter(({ kind }) => kind === 'CLIENT').map(({ id }) => id));
  const groups = new Map<string, Group<Span>>();
  for (const span of trace) {
    const group = groups.get(span.id) ?? { own: [], shared: [], reports: 0 };
    groups.set(span.id, group);
    if (++group.reports > MOST_REPORTS_PER_ID) continue;
    const half = span.shared || (span.kind === 'SERVER' && clientIds.has(span.id)) ? group.shared : group.own;
    const sameAt = half.findIndex((other) => isSameMaker(other, span));
    const same = half[sameAt];
    if (same) half[sameAt] = combine(same, span);
    else half.push(span);
  }
  return groups;
}

const byStart = (a: Report, b: Report): number => (a.timestamp ?? Infinity) - (b.timestamp ?? Infinity) || 0;

/**
 * The spans of a trace, each before its children, and those in order of time. Parts of one span are joined. A span
 * whose parent never arrived hangs under the root, and no loop among parent ids can hide a span.
 */
export function walkTrace<Span extends Report>(trace: readonly Span[]): TraceNode<Span>[] {
  const groups = groupById(trace);
  const spans = [...groups.values()].flatMap(({ own, shared }) => [...own, ...shared]).sort(byStart);

  function parentOf(span: Span): Span | undefined {
    const own = groups.get(span.id)?.own ?? [];
    if (own.length > 0 && !own.includes(span)) return own[0];
    const group = span.parentId === undefined ? undefined : groups.get(span.parentId);
    return group?.shared.find((half) => isSameMaker(half, span)) ?? group?.own[0] ?? group?.shared[0];
  }

  const root = spans.find((span) => span.parentId === undefined && !parentOf(span));
  const children = new Map<Span | undefined, Span[]>();
  for (const span of spans) {
    const parent = span === root ? undefined : (parentOf(span) ?? root);
    const siblings = children.get(parent) ?? [];
    children.set(parent, siblings);
    siblings.push(span);
  }

  const nodes = new Map<Span, TraceNode<Span>>();
  for (const top of [...(children.get(undefined) ?? []), ...spans]) {
    const stack: { span: Span; parent?: TraceNode<Span> }[] = [{ span: top }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { span, parent } = next;
      if (nodes.has(span)) continue;
      const below = children.get(span) ?? [];
      const node = { span, parent, depth: parent ? parent.depth + 1 : 0, hasChildren: below.length > 0 };
      nodes.set(span, node);
      for (const child of below.toReversed()) stack.push({ span: child, parent: node });
    }
  }
  return [...nodes.values()];
}
