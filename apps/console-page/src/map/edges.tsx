import type { VNode } from 'preact';
import type { MapEdge, Snapshot } from '#libs/console-api';
import { BREAKER_STATES, isOpen } from '../breakers/states.js';
import { edgeAim, faultsAlong, idOf } from '../controls/aims.js';
import { Icon, percentText, rateText } from '../kit/index.js';
import { labelOf } from '../labels.js';
import { usePage } from '../state.js';
import { FaultFlag } from './fault-flag.js';
import type { MapLayout, Point } from './layout.js';
import * as css from './edges.module.css';

type Props = MapLayout['edges'][number] & { snapshot: Snapshot; canAim: boolean };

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
export function EdgeLine({ edge, points, snapshot, canAim }: Props): VNode {
  const { faultForm } = usePage();
  const aim = edgeAim(snapshot, edge);
  const [start = { x: 0, y: 0 }] = points;
  const tip = points.at(-1) ?? start;
  const base = tip.x - Math.sign(tip.x - start.x) * ARROW;
  const d = curveThrough([...points.slice(0, -1), { x: base, y: tip.y }]);
  const thickness = Math.min(0.6, 0.16 + Math.log10(1 + (edge.traffic?.perSecond ?? 0)) * 0.17);
  return (
    <g class={css.edge} {...conditionOf(edge)} style={{ '--thickness': `${thickness.toFixed(2)}px` }}>
      <path
        class={css.reach}
        d={d}
        data-chosen={canAim && idOf(faultForm.aim.value) === idOf(aim)}
        data-broken={faultsAlong(snapshot, aim).length > 0}
        pointer-events={canAim ? undefined : 'none'}
        onClick={() => faultForm.open(aim)}
      />
      <path class={css.track} d={d} />
      <path class={css.flow} d={d} />
      <path class={css.arrow} d={`M${tip.x} ${tip.y}L${base} ${tip.y - 0.45}v0.9z`} />
    </g>
  );
}

/** Also the button that aims the fault form at this link. On a crowded map it is one short line. */
export function EdgeLabel({ edge, label, snapshot, canAim, isCrowded }: Props & { isCrowded: boolean }): VNode {
  const { faultForm } = usePage();
  const { from, to, traffic, breaker } = edge;
  const aim = edgeAim(snapshot, edge);
  const state = breaker && !(isCrowded && breaker === 'CLOSED') && BREAKER_STATES[breaker];
  const errors = traffic && percentText(traffic.errorPercent);
  const [errorText, briefErrorText] = errors
    ? [`${errors} err`, traffic.errorPercent > 0 && errors]
    : ['no figures', '–'];
  const name = `${labelOf(snapshot, from)} to ${labelOf(snapshot, to)}`;
  const place = { left: `${label.x}em`, top: `${label.y}em` };
  return (
    <div class={css.label} {...conditionOf(edge)} data-brief={isCrowded} role="group" aria-label={name} style={place}>
      {canAim && (
        <button
          type="button"
          aria-label={`Faults on ${aim.text}`}
          title={`Faults on ${aim.text}`}
          aria-pressed={idOf(faultForm.aim.value) === idOf(aim)}
          onClick={() => faultForm.open(aim)}
        />
      )}
      <FaultFlag faults={faultsAlong(snapshot, aim)} class={css.flag} isBrief={isCrowded} />
      {traffic && <b>{rateText(traffic.perSecond)}/s</b>}
      <span class={css.errors}>{isCrowded ? !state && briefErrorText : errorText}</span>
      {state && (
        <span class={css.state} data-tone={state.tone} role="img" aria-label={state.word}>
          <Icon name={state.icon} />
          {!isCrowded && state.word}
        </span>
      )}
    </div>
  );
}
