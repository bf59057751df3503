import type { BreakerCard, InstanceState, MapEdge, MapNode, ServiceMap, Traffic } from '#libs/console-api';
import { appNameOf, ZIPKIN } from '#libs/sandbox';
import { byAddress } from '../control/address.js';
import { worstState } from './breaker-cards.js';
import { sumTraffic } from './traffic-meter.js';

export interface InstanceReading {
  readonly service: string;
  readonly address: string;
  readonly state: InstanceState;
  readonly traffic?: Traffic;
  /** By the name of the service that it calls. */
  readonly calls: ReadonlyMap<string, Traffic | undefined>;
  /** `isUp` is unknown while the instance does not answer. */
  readonly databases: readonly { readonly name: string; readonly isUp?: boolean; readonly traffic?: Traffic }[];
}

const PLATFORM = new Set(['config-server', 'service-discovery', 'log-tracing', ZIPKIN, 'console']);
const DATABASE_LABELS = new Map([
  ['postgresql', 'PostgreSQL'],
  ['mongo', 'MongoDB'],
  ['mongodb', 'MongoDB'],
  ['nedb', 'NeDB'],
  ['redis', 'Redis'],
]);

const unique = <T>(values: readonly T[]): T[] => [...new Set(values)];
const databaseId = (name: string): string => `db:${name.toLowerCase()}`;

function overall(areWell: readonly boolean[]): MapNode['state'] {
  if (!areWell.includes(true)) return 'down';
  return areWell.includes(false) ? 'degraded' : 'up';
}

/** The gateway names a breaker after the service that it calls, and a declared client names its group so. */
export function calledBy(
  { name, group }: Pick<BreakerCard, 'name' | 'group'>,
  known: ReadonlySet<string>,
): string | undefined {
  if (group === 'RibbonCommand') return name.toLowerCase();
  return [group, name].map((each) => each.toLowerCase()).find((each) => known.has(each));
}

function serviceNode(id: string, readings: readonly InstanceReading[]): MapNode {
  // The registry does not list itself, nor does a real Zipkin register.
  const own = readings
    .filter(({ service }) => service === id)
    .map((each): InstanceReading => (PLATFORM.has(id) && each.state === 'unlisted' ? { ...each, state: 'up' } : each));
  const instances = own.map(({ address, state, traffic }) => ({ address, state, traffic })).sort(byAddress);
  const state = overall(own.filter((each) => each.state !== 'gone').map((each) => each.state === 'up'));
  const label = id === ZIPKIN ? 'Zipkin' : appNameOf(id);
  return { id, label, kind: PLATFORM.has(id) ? 'platform' : 'service', state, instances };
}

function databaseNodes(readings: readonly InstanceReading[]): MapNode[] {
  const uses = readings.flatMap(({ databases }) => databases);
  return unique(uses.map(({ name }) => name.toLowerCase())).map((name) => {
    const opinions = uses.flatMap((use) => (use.name.toLowerCase() === name ? (use.isUp ?? []) : []));
    const state = opinions.length === 0 ? 'unknown' : overall(opinions);
    return { id: databaseId(name), label: DATABASE_LABELS.get(name) ?? name, kind: 'database', state, instances: [] };
  });
}

/** A call that the breaker refused counts as an error here: the caller did not get what it asked for. */
function trafficThrough({ perSecond, counts }: BreakerCard): Traffic {
  const failed = counts.failure + counts.timeout + counts.rejected + counts.shortCircuited;
  const all = failed + counts.success + counts.badRequest;
  return { perSecond, errorPercent: all === 0 ? 0 : (failed * 100) / all };
}

function edgesFrom(from: string, readings: readonly InstanceReading[], cards: readonly BreakerCard[]): MapEdge[] {
  const own = readings.filter(({ service }) => service === from);
  const pooled = own.flatMap(({ calls }) => [...calls].map(([name, traffic]) => ({ to: name.toLowerCase(), traffic })));
  const known = new Set([...readings.map(({ service }) => service), ...pooled.map(({ to }) => to)]);
  const guarded = cards.flatMap((card) => {
    const to = card.service === from ? calledBy(card, known) : undefined;
    return to === undefined ? [] : [{ to, card }];
  });
  const stored = own.flatMap(({ databases }) =>
    databases.map(({ name, traffic }) => ({ to: databaseId(name), traffic })),
  );

  const targets = unique([...guarded, ...pooled, ...stored].map(({ to }) => to)).filter((to) => to !== from);
  return targets.sort().map((to) => {
    const onTheWay = guarded.filter((each) => each.to === to).map(({ card }) => card);
    if (onTheWay.length === 0) {
      return {
        from,
        to,
        traffic: sumTraffic([...pooled, ...stored].map((each) => (each.to === to ? each.traffic : undefined))),
      };
    }
    const breaker = worstState(onTheWay.map(({ state }) => state));
    return { from, to, traffic: sumTraffic(onTheWay.map(trafficThrough)), breaker };
  });
}

/** Who calls whom, from what the instances report. Nothing about it is configured, so a new service just appears. */
export function serviceMap(readings: readonly InstanceReading[], cards: readonly BreakerCard[]): ServiceMap {
  const services = unique(readings.map(({ service }) => service)).sort();
  const edges = services.flatMap((service) => edgesFrom(service, readings, cards));
  const databases = databaseNodes(readings);
  const called = edges.map(({ to }) => to).filter((to) => !databases.some(({ id }) => id === to));
  const nodes = unique([...services, ...called]).map((id): MapNode => {
    // A route to a fixed address leads out of the registry's sight.
    if (/^https?:\/\//.test(id)) {
      return { id, label: id.replace(/^https?:\/\//, ''), kind: 'external', state: 'unknown', instances: [] };
    }
    const node = serviceNode(id, readings);
    return edges.some(({ from, to }) => from === id || to === id) ? { ...node, kind: 'service' } : node;
  });
  return { nodes: [...nodes, ...databases], edges };
}
