import type { BreakerCard, Snapshot } from '../../screen/snapshot.js';
import { breakerCard } from '../breakers/breaker-card.js';
import { historyOf } from '../breakers/history.js';
import { faultsPanel } from '../controls/faults-panel.js';
import { loadPanel } from '../controls/load-panel.js';
import { processesPanel } from '../controls/processes-panel.js';
import { type Child, h } from '../kit/dom.js';
import { empty } from '../kit/parts.js';
import { mapPanel } from '../map/map-panel.js';
import { flightsPanel } from './flights-panel.js';
import { timelinePanel } from './timeline-panel.js';

/** A row holds three cards, so those that have been idle for as long as their charts reach go to its end. */
function rankOf(card: BreakerCard): number {
  const isIdle = historyOf(card).every(({ perSecond, isOpen }) => perSecond === 0 && !isOpen);
  return (isIdle ? 2 : 0) + (card.service === 'gateway' ? 0 : 1);
}

export function overview(snapshot: Snapshot): Child {
  const cards = snapshot.breakers.toSorted((a, b) => rankOf(a) - rankOf(b)).map((card) => breakerCard(card, snapshot));
  return [
    h('div.controls', {}, loadPanel(), faultsPanel(snapshot), processesPanel(snapshot)),
    mapPanel(snapshot),
    h(
      'section.breaker-row',
      { 'aria-label': 'Breakers' },
      cards.length > 0 ? cards : empty('No breaker yet. Each appears with its first call.'),
    ),
    h('div.story', {}, flightsPanel(), timelinePanel(snapshot.timeline)),
  ];
}
