import type { VNode } from 'preact';
import type { Snapshot } from '#libs/console-api';
import { Breaker } from '../breakers/breaker-card.js';
import { isInUse } from '../breakers/states.js';
import { LoadPanel } from '../controls/load-panel.js';
import { Empty } from '../kit/index.js';
import { labelOf } from '../labels.js';
import { FlightsPanel } from '../overview/flights-panel.js';
import { TimelinePanel } from '../overview/timeline-panel.js';
import { MapFigure } from './map-figure.js';
import * as panel from '../kit/panel.module.css';

/** Of the breakers on one way, such as `frontend -> cost-service`, the one that is in use. */
function Card({ way, snapshot }: { way: string; snapshot: Snapshot }): VNode {
  const [from, to] = way.split('->').map((name) => name.trim());
  const isApp = (id: string | undefined, name?: string): boolean =>
    id !== undefined && [id, labelOf(snapshot, id)].includes(name ?? '');
  const cards = snapshot.breakers.filter(({ service, called }) => isApp(service, from) && isApp(called, to));
  const card = cards.find(isInUse) ?? cards[0];
  if (card) return <Breaker card={card} snapshot={snapshot} />;
  return (
    <div class={panel.panel}>
      <Empty>{`The card ${from} → ${to} appears with its first call.`}</Empty>
    </div>
  );
}

/** The part of the Overview that a step names. */
export function LivePart({ name, snapshot }: { name: string; snapshot: Snapshot }): VNode {
  if (name === 'map') return <MapFigure snapshot={snapshot} isInStep />;
  if (name === 'load') return <LoadPanel />;
  if (name === 'page') return <FlightsPanel nowMs={snapshot.epochMs} />;
  if (name === 'timeline') return <TimelinePanel entries={snapshot.timeline} />;
  return <Card way={name} snapshot={snapshot} />;
}
