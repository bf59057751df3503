import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { TimelineEntry } from '#libs/console-api';
import { clockText, Empty, Icon, Panel } from '../kit/index.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import * as css from './timeline-panel.module.css';

function Entry({ epochMs, tone, text, times, isLater }: TimelineEntry & { isLater?: boolean }): VNode {
  const { playhead, actions, shown } = usePage();
  const rewind = (): void => {
    // Beside a lesson's step nothing can show a past moment.
    if (!shown.canRewind.value) location.assign(linkTo('overview'));
    if (epochMs >= (playhead.extent.value?.fromMs ?? Infinity) - 1000) void playhead.seekEvent(epochMs);
    else actions.tell('info', `The recording does not reach back to ${clockText(epochMs)}.`);
  };
  return (
    <li data-tone={isLater ? 'idle' : tone} data-later={isLater}>
      <Icon name={tone} />
      <button type="button" title="Show this moment" onClick={rewind}>
        {text}{' '}
        <time class="caption" datetime={new Date(epochMs).toISOString()}>
          {clockText(epochMs) + (times > 1 ? ` · ${times} times` : '') + (isLater ? ' · later' : '')}
        </time>
      </button>
    </li>
  );
}

/** Scrolls the list alone. `scrollIntoView` would move the whole page too, where that is one column. */
function keepInSight(entry: Element | undefined): void {
  const scroller = entry?.parentElement?.parentElement;
  if (!entry || !scroller) return;
  const [inner, outer] = [entry.getBoundingClientRect(), scroller.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) scroller.scrollTop += inner.top - outer.top;
}

/** In a past picture, what was still to come stays listed in grey, so that a click leads forwards too. */
export function TimelinePanel({ entries }: { entries: readonly TimelineEntry[] }): VNode {
  const { feed, shown } = usePage();
  const isLive = shown.isLive.value;
  const known = new Set(entries.map(({ id }) => id));
  const shownMs = entries[0]?.epochMs ?? 0;
  const later = feed.snapshot.value?.timeline.filter(({ id, epochMs }) => !known.has(id) && epochMs >= shownMs) ?? [];
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => keepInSight(list.current?.children[later.length]), [isLive, isLive || entries[0]?.id]);
  return (
    <Panel name="timeline" class={css.timeline} title="Timeline" scrolls="Events, newest first">
      <ol ref={list} aria-live={isLive ? 'polite' : 'off'} aria-relevant="additions">
        {[...later, ...entries].map((entry) => (
          <Entry key={entry.id} {...entry} isLater={!known.has(entry.id)} />
        ))}
      </ol>
      {entries.length + later.length === 0 && <Empty>Nothing has happened yet.</Empty>}
    </Panel>
  );
}
