import type { VNode } from 'preact';
import type { Snapshot } from '#libs/console-api';
import { layoutOf, MapStage, PlatformChips } from '../map/map-stage.js';
import * as panel from '../kit/panel.module.css';
import * as css from './map-figure.module.css';

/** The Overview's map, to look at only. `marked` are the ids of the boxes to point out. */
export function MapFigure({ snapshot, marked }: { snapshot: Snapshot; marked?: readonly string[] }): VNode {
  const layout = layoutOf(snapshot);
  return (
    <figure class={`${panel.panel} ${css.figure}`} style={{ '--height': layout.height }} aria-label="Live map">
      <header class="row">
        <b class="caption">Live map</b>
        <PlatformChips snapshot={snapshot} marked={marked} />
      </header>
      <MapStage snapshot={snapshot} layout={layout} marked={marked} />
    </figure>
  );
}
