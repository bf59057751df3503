import type { VNode } from 'preact';
import type { Snapshot } from '#libs/console-api';
import { Panel } from '../kit/index.js';
import type { MapLayout } from './layout.js';
import { MapStage, PlatformChips } from './map-stage.js';
import { OtherLinks } from './other-links.js';
import { usePage } from '../state.js';
import * as css from './map-panel.module.css';

export function MapPanel({ snapshot, layout }: { snapshot: Snapshot; layout: MapLayout }): VNode {
  const { isMapEnlarged, shown } = usePage();
  const platform = (
    <PlatformChips snapshot={snapshot}>
      {layout.isCrowded && (
        <button
          type="button"
          class={`small ${css.enlarge}`}
          onClick={() => (isMapEnlarged.value = !isMapEnlarged.value)}
        >
          {isMapEnlarged.value ? 'Shrink' : 'Enlarge'}
        </button>
      )}
    </PlatformChips>
  );
  return (
    <Panel name="map" class={css.map} title={shown.isLive.value ? 'Live map' : 'Map'} extra={platform}>
      <MapStage snapshot={snapshot} layout={layout} canAim />
      {layout.nodes.length > 0 && <OtherLinks snapshot={snapshot} />}
    </Panel>
  );
}
