import { LINKS, type WaterfallRow } from '#libs/console-api';
import { GATEWAY } from '#libs/sandbox';

export interface Ends {
  readonly from: string;
  readonly to: string;
}

/** One attempt on a link, as the caller's span tells it. */
export interface Call extends Ends {
  /** A store is a database or a broker. */
  readonly kind: 'service' | 'store';
  readonly row: WaterfallRow;
  /** The tags of the span that made the call, if that took a Spring Cloud Gateway route. */
  readonly routeTags?: WaterfallRow['tags'];
  /** The calls that wait for it, the outermost first. Nobody waits for the consumer of a message. */
  readonly above: readonly Call[];
  /** The faults that the called service says it applied. */
  readonly faultIds: readonly string[];
}

export const isSameLink = (a: Ends, b: Ends): boolean => a.from === b.from && a.to === b.to;

export const callsOn = (link: Ends, calls: readonly Call[]): Call[] => calls.filter((call) => isSameLink(call, link));

const isOutgoing = ({ kind }: WaterfallRow): boolean => kind === 'CLIENT' || kind === 'PRODUCER';

/** By the name that faults have for it, where there is one. */
function storeOf({ tags }: WaterfallRow): string | undefined {
  const system = (tags['db.system.name'] ?? tags['db.system'] ?? tags['messaging.system'])?.toLowerCase();
  return system && (LINKS.find(({ nodes }) => nodes.includes(`db:${system}`))?.name ?? system);
}

/** A program's SDK and its sidecar both record a call, one span inside the other. The inner one is the attempt. */
function wrappersIn(rows: readonly WaterfallRow[]): Set<WaterfallRow> {
  const wrappers = new Set<WaterfallRow>();
  for (const row of rows.filter(isOutgoing)) {
    for (let outer = rows[row.parent ?? -1]; outer?.service === row.service; outer = rows[outer.parent ?? -1]) {
      if (outer.kind === 'SERVER') break;
      if (isOutgoing(outer)) wrappers.add(outer);
    }
  }
  return wrappers;
}

/** The calls of one trace, each after those that led to it. */
export function callsIn(rows: readonly WaterfallRow[]): Call[] {
  const wrappers = wrappersIn(rows);
  const calls: Call[] = [];
  const pathTo: (readonly Call[])[] = [];
  for (const [index, row] of rows.entries()) {
    const above = (pathTo[index] = row.kind === 'CONSUMER' ? [] : (pathTo[row.parent ?? -1] ?? []));
    if (!isOutgoing(row) || wrappers.has(row)) continue;
    const served = rows.filter(({ parent, kind }) => parent === index && kind === 'SERVER');
    const store = storeOf(row);
    const to = store ?? row.peer ?? served[0]?.service ?? row.tags['server.address'] ?? row.tags['net.peer.name'];
    if (to === undefined) continue;
    const faultIds = served.flatMap(({ tags }) => tags['fault.id']?.match(/[\w-]+/g) ?? []);
    const { tags = {} } = rows[row.parent ?? -1] ?? {};
    const route = 'route.retries' in tags && { routeTags: tags };
    const call: Call = { from: row.service, to, kind: store ? 'store' : 'service', row, above, faultIds, ...route };
    calls.push(call);
    pathTo[index] = [...above, call];
  }
  return calls;
}

/** Each app sends its spans by itself, so a trace comes in parts. `roots` is the number of requests that it holds. */
export function isWhole(rows: readonly WaterfallRow[], roots: number): boolean {
  const tops = rows.filter(({ parent }) => parent === undefined);
  const parents = new Set(rows.map(({ parent }) => parent));
  const lacksServer = (row: WaterfallRow, index: number): boolean =>
    row.kind === 'CLIENT' && row.peer !== undefined && !storeOf(row) && row.error === undefined && !parents.has(index);
  // Only the gateway's caller sends no spans. Any other app's may still be on their way.
  const isRequest = ({ kind, service, lacksParent }: WaterfallRow): boolean =>
    kind === 'SERVER' && service === tops[0]?.service && (!lacksParent || service === GATEWAY.name);
  return tops.length >= roots && tops.every(isRequest) && !rows.some(lacksServer);
}
