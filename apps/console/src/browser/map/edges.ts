import type { MapEdge } from '../../screen/snapshot.js';
import { BREAKER_STATES, isOpen } from '../breakers/states.js';
import { h, type View } from '../kit/dom.js';
import { percentText, rateText } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import type { MapLayout, Point } from './layout.js';

type Route = MapLayout['edges'][number];

const ARROW = 0.7;

const keyOf = ({ from, to }: MapEdge): string => JSON.stringify([from, to]);

function conditionOf({ breaker, traffic }: MapEdge): string {
  if (breaker && isOpen(breaker)) return 'bad cut';
  if (!traffic?.perSecond) return 'idle';
  if (traffic.errorPercent >= 50) return 'bad';
  return traffic.errorPercent >= 1 ? 'warn' : 'good';
}

function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2} ${last.y} ${(last.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join('');
}

/** The line is thicker the more calls it carries. Dots run along it unless a breaker has cut it. */
export function edgeLine({ edge, points }: Route): View {
  const [start = { x: 0, y: 0 }] = points;
  const tip = points.at(-1) ?? start;
  const base = tip.x - Math.sign(tip.x - start.x) * ARROW;
  const d = curveThrough([...points.slice(0, -1), { x: base, y: tip.y }]);
  const thickness = Math.min(0.6, 0.16 + Math.log10(1 + (edge.traffic?.perSecond ?? 0)) * 0.17);
  return h(
    'g.edge',
    { key: keyOf(edge), class: conditionOf(edge), style: { '--thickness': `${thickness.toFixed(2)}px` } },
    h('path.track', { d }),
    h('path.flow', { d }),
    h('path.arrow', { d: `M${tip.x} ${tip.y}L${base} ${tip.y - 0.45}v0.9z` }),
  );
}

export function edgeLabel({ edge, label }: Route, nameOf: (id: string) => string): View {
  const { from, to, traffic, breaker } = edge;
  const state = breaker && BREAKER_STATES[breaker];
  const rate = traffic
    ? [h('b', {}, `${rateText(traffic.perSecond)}/s`), h('span.errors', {}, `${percentText(traffic.errorPercent)} err`)]
    : h('span.errors', {}, 'no figures');
  return h(
    'div.edge-label',
    {
      key: keyOf(edge),
      class: conditionOf(edge),
      role: 'group',
      'aria-label': `${nameOf(from)} to ${nameOf(to)}`,
      style: { '--x': label.x, '--y': label.y },
    },
    rate,
    state && h('span.state', { class: state.tone }, icon(state.icon), state.word),
  );
}
