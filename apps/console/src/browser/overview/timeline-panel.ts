import type { TimelineEntry } from '../../screen/snapshot.js';
import { h, type View } from '../kit/dom.js';
import { clockText } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import { empty, panel, scroller } from '../kit/parts.js';

function entryView({ id, epochMs, tone, text, times }: TimelineEntry): View {
  const when = h(
    'time',
    { datetime: new Date(epochMs).toISOString() },
    clockText(epochMs),
    times > 1 && ` · ${times} times`,
  );
  return h('li', { key: id, class: tone }, icon(tone), h('p', {}, text, ' ', when));
}

export function timelinePanel(entries: readonly TimelineEntry[]): View {
  const list = h('ol', { 'aria-live': 'polite', 'aria-relevant': 'additions' }, entries.map(entryView));
  return panel(
    'timeline',
    'Timeline',
    undefined,
    scroller('Events, newest first', list, entries.length === 0 && empty('Nothing has happened yet.')),
  );
}
