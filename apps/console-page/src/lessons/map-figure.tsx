import type { VNode } from 'preact';
import type { Snapshot } from '#libs/console-api';
import { layOut } from '../map/layout.js';
import { layoutOf, MapStage, PlatformChips } from '../map/map-stage.js';
import * as panel from '../kit/panel.module.css';
import * as css from './map-figure.module.css';

/** In em: what fits beside the student's files in the smallest window. */
const STEP_WIDTH = 65;

interface Props {
  snapshot: Snapshot;
  /** The ids of the boxes to point out. */
  marked?: readonly string[];
  /** There a map that is too wide leaves out its databases. */
  isInStep?: boolean;
}

/** The Overview's map, to look at only. */
export function MapFigure({ snapshot, marked, isInStep = false }: Props): VNode {
  const whole = layoutOf(snapshot);
  const isCut = isInStep && whole.isWide;
  const kept = whole.nodes.map(({ node }) => node).filter(({ kind }) => kind !== 'database');
  const layout = isCut ? layOut(kept, snapshot.map.edges, STEP_WIDTH) : whole;
  return (
    <figure
      class={`${panel.panel} ${css.figure}`}
      style={{ '--height': layout.height }}
      data-cut={isCut}
      aria-label="Live map"
    >
      <header class="row">
        <b class="caption">Live map{isCut && ', without the databases'}</b>
        <PlatformChips snapshot={snapshot} marked={marked} />
      </header>
      <MapStage snapshot={snapshot} layout={layout} marked={marked} />
    </figure>
  );
}
