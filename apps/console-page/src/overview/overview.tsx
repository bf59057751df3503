import type { VNode } from 'preact';
import type { Snapshot } from '#libs/console-api';
import { BreakerRow } from '../breakers/breaker-row.js';
import { FaultsPanel } from '../controls/faults-panel.js';
import { LoadPanel } from '../controls/load-panel.js';
import { ProcessesPanel } from '../controls/processes-panel.js';
import { MapPanel } from '../map/map-panel.js';
import { layoutOf } from '../map/map-stage.js';
import { usePage } from '../state.js';
import { FlightsPanel, PastFlightsPanel } from './flights-panel.js';
import { TimelinePanel } from './timeline-panel.js';
import * as css from './overview.module.css';

export function Overview({ snapshot }: { snapshot: Snapshot }): VNode {
  const { shown, isMapEnlarged } = usePage();
  const isLive = shown.isLive.value;
  const layout = layoutOf(snapshot);
  const isEnlarged = layout.isCrowded && isMapEnlarged.value;
  return (
    <main class={css.view} data-wide={layout.isWide} data-enlarged={isEnlarged}>
      <div class={css.controls}>
        <LoadPanel />
        <FaultsPanel snapshot={snapshot} />
        <ProcessesPanel snapshot={snapshot} />
      </div>
      <MapPanel snapshot={snapshot} layout={layout} />
      {!isEnlarged && <BreakerRow snapshot={snapshot} />}
      {!isEnlarged && (
        <div class={css.story}>
          {isLive ? <FlightsPanel nowMs={snapshot.epochMs} /> : <PastFlightsPanel snapshot={snapshot} />}
          <TimelinePanel entries={snapshot.timeline} />
        </div>
      )}
    </main>
  );
}
