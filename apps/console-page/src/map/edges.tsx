import type { VNode } from 'preact';
import type { MapEdge, Snapshot } from '#libs/console-api';
import { BREAKER_STATES, isOpen } from '../breakers/states.js';
import { Icon, percentText, rateText } from '../kit/index.js';
import { labelOf } from '../labels.js';
import type { MapLayout, Point } from './layout.js';
import * as css from './edges.module.css';

type Route = MapLayout['edges'][number];

const ARROW = 0.7;

function conditionOf({ breaker, traffic }: MapEdge): { 'data-tone': string; 'data-cut'?: true } {
  if (breaker && isOpen(breaker)) return { 'data-tone': 'bad', 'data-cut': true };
  if (!traffic?.perSecond) return { 'data-tone': 'idle' };
  return { 'data-tone': traffic.errorPercent >= 50 ? 'bad' : traffic.errorPercent >= 1 ? 'warn' : 'info' };
}

function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2} ${last.y} ${(last.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join('');
}

/** The line is thicker the more calls it carries. Dots run along it unless a breaker has cut it. */
export function EdgeLine({ edge, points }: Route): VNode {
  const [start = { x: 0, y: 0 }] = points;
  const tip = points.at(-1) ?? start;
  const base = tip.x - Math.sign(tip.x - start.x) * ARROW;
  const d = curveThrough([...points.slice(0, -1), { x: base, y: tip.y }]);
  const thickness = Math.min(0.6, 0.16 + Math.log10(1 + (edge.traffic?.perSecond ?? 0)) * 0.17);
  return (
    <g class={css.edge} {...conditionOf(edge)} style={{ '--thickness': `${thickness.toFixed(2)}px` }}>
      <path class={css.track} d={d} />
      <path class={css.flow} d={d} />
      <path class={css.arrow} d={`M${tip.x} ${tip.y}L${base} ${tip.y - 0.45}v0.9z`} />
    </g>
  );
}

export function EdgeLabel({ edge, label, snapshot }: Route & { snapshot: Snapshot }): VNode {
  const { from, to, traffic, breaker } = edge;
  const state = breaker && BREAKER_STATES[breaker];
  const name = `${labelOf(snapshot, from)} to ${labelOf(snapshot, to)}`;
  const place = { left: `${label.x}em`, top: `${label.y}em` };
  return (
    <div class={css.label} {...conditionOf(edge)} role="group" aria-label={name} style={place}>
      {traffic && <b>{rateText(traffic.perSecond)}/s</b>}
      <span class={css.errors}>{traffic ? `${percentText(traffic.errorPercent)} err` : 'no figures'}</span>
      {state && (
        <span class={css.state} data-tone={state.tone}>
          <Icon name={state.icon} />
          {state.word}
        </span>
      )}
    </div>
  );
}
