import type { VNode } from 'preact';
import { type Snapshot, tourOf } from '#libs/console-api';
import { Panel } from '../kit/index.js';
import { FlightsPanel } from '../overview/flights-panel.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import { MapFigure } from './map-figure.js';
import { Blocks } from './prose.js';
import * as css from './tour-view.module.css';

/** One stop at a time, under the live map. */
export function TourView({ snapshot }: { snapshot: Snapshot }): VNode {
  const { tourStop } = usePage();
  const stops = tourOf(snapshot.map);
  // By title, since a box that comes or goes meanwhile moves the stops after it.
  const index = Math.max(
    0,
    stops.findIndex(({ title }) => title === tourStop.value),
  );
  const [previous, stop, next] = [stops[index - 1], stops[index], stops[index + 1]];
  const place = <span class="hint">{`${index + 1} of ${stops.length}`}</span>;
  return (
    <div class={css.tour}>
      <MapFigure snapshot={snapshot} marked={stop?.ids} />
      <Panel name="tour" class={css.stop} title="The tour" extra={place}>
        <div class={css.words} aria-live="polite" tabindex={0} role="group" aria-label="This stop">
          <h3>{stop?.title}</h3>
          <Blocks text={stop?.text ?? ''} />
        </div>
        <div class={css.buttons}>
          <button type="button" aria-disabled={!previous} onClick={() => previous && (tourStop.value = previous.title)}>
            Back
          </button>
          <button
            type="button"
            class="primary"
            onClick={() => (next ? (tourStop.value = next.title) : location.assign(linkTo('lessons', '1')))}
          >
            {next ? 'Next' : 'On to lesson 1'}
          </button>
        </div>
      </Panel>
      <FlightsPanel nowMs={snapshot.epochMs} />
    </div>
  );
}
