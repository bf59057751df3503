import type { BreakerCard, Snapshot } from '../../screen/snapshot.js';
import { breakerCard } from '../breakers/breaker-card.js';
import { historyOf } from '../breakers/history.js';
import { isOpen } from '../breakers/states.js';
import { faultsPanel } from '../controls/faults-panel.js';
import { loadPanel } from '../controls/load-panel.js';
import { processesPanel } from '../controls/processes-panel.js';
import { type Child, h } from '../kit/dom.js';
import { empty } from '../kit/parts.js';
import { mapPanel } from '../map/map-panel.js';
import { flightsPanel } from './flights-panel.js';
import { timelinePanel } from './timeline-panel.js';

const CARDS_IN_SIGHT = 3;

const isLively = (card: BreakerCard): boolean =>
  card.state !== 'CLOSED' || historyOf(card).some((moment) => moment.perSecond > 0 || moment.isOpen);

/** The breakers in use, and idle ones if there is room. Cards keep their order unless an open one would be out of sight. */
function worthShowing(all: readonly BreakerCard[]): BreakerCard[] {
  const inOrder = all.toSorted((a, b) => Number(b.service === 'gateway') - Number(a.service === 'gateway'));
  const lively = inOrder.filter(isLively);
  if (lively.length > CARDS_IN_SIGHT) return lively.sort((a, b) => Number(isOpen(b.state)) - Number(isOpen(a.state)));
  return [...lively, ...inOrder.filter((card) => !isLively(card))].slice(0, CARDS_IN_SIGHT);
}

export function overview(snapshot: Snapshot): Child {
  const cards = worthShowing(snapshot.breakers).map((card) => breakerCard(card, snapshot));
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
