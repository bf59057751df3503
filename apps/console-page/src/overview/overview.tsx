import type { VNode } from 'preact';
import type { BreakerCard, Snapshot } from '#libs/console-api';
import { Breaker } from '../breakers/breaker-card.js';
import { type BreakerHistory, keyOf } from '../breakers/history.js';
import { isOpen } from '../breakers/states.js';
import { FaultsPanel } from '../controls/faults-panel.js';
import { LoadPanel } from '../controls/load-panel.js';
import { ProcessesPanel } from '../controls/processes-panel.js';
import { Empty } from '../kit/index.js';
import { layOut } from '../map/layout.js';
import { MapPanel } from '../map/map-panel.js';
import { usePage } from '../state.js';
import { FlightsPanel } from './flights-panel.js';
import { TimelinePanel } from './timeline-panel.js';
import * as css from './overview.module.css';

const CARDS_IN_SIGHT = 3;

/** The breakers in use, and idle ones if there is room. Cards keep their order unless an open one would be out of sight. */
function worthShowing(all: readonly BreakerCard[], history: BreakerHistory): BreakerCard[] {
  const isLively = (card: BreakerCard): boolean =>
    card.state !== 'CLOSED' || history.of(card).some((moment) => moment.perSecond > 0 || moment.isOpen);
  const inOrder = all.toSorted((a, b) => Number(b.service === 'gateway') - Number(a.service === 'gateway'));
  const lively = inOrder.filter(isLively);
  if (lively.length > CARDS_IN_SIGHT) return lively.sort((a, b) => Number(isOpen(b.state)) - Number(isOpen(a.state)));
  return [...lively, ...inOrder.filter((card) => !isLively(card))].slice(0, CARDS_IN_SIGHT);
}

export function Overview({ snapshot }: { snapshot: Snapshot }): VNode {
  const shown = worthShowing(snapshot.breakers, usePage().history);
  const cards = shown.map((card) => <Breaker key={keyOf(card)} card={card} snapshot={snapshot} />);
  const drawn = snapshot.map.nodes.filter(({ kind }) => kind !== 'platform');
  const layout = layOut(drawn, snapshot.map.edges);
  return (
    <main class={css.view} data-wide={layout.isWide}>
      <div class={css.controls}>
        <LoadPanel />
        <FaultsPanel snapshot={snapshot} />
        <ProcessesPanel snapshot={snapshot} />
      </div>
      <MapPanel snapshot={snapshot} layout={layout} />
      <section class={css.breakers} aria-label="Breakers">
        {cards.length > 0 ? cards : <Empty>No breaker yet. Each appears with its first call.</Empty>}
      </section>
      <div class={css.story}>
        <FlightsPanel />
        <TimelinePanel entries={snapshot.timeline} />
      </div>
    </main>
  );
}
