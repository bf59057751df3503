import type { VNode } from 'preact';
import type { TimelineEntry } from '#libs/console-api';
import { clockText, Empty, Icon, Panel } from '../kit/index.js';
import * as css from './timeline-panel.module.css';

export const TimelinePanel = ({ entries }: { entries: readonly TimelineEntry[] }): VNode => (
  <Panel name="timeline" class={css.timeline} title="Timeline" scrolls="Events, newest first">
    <ol aria-live="polite" aria-relevant="additions">
      {entries.map(({ id, epochMs, tone, text, times }) => (
        <li key={id} data-tone={tone}>
          <Icon name={tone} />
          <p>
            {text}{' '}
            <time class="caption" datetime={new Date(epochMs).toISOString()}>
              {clockText(epochMs) + (times > 1 ? ` · ${times} times` : '')}
            </time>
          </p>
        </li>
      ))}
    </ol>
    {entries.length === 0 && <Empty>Nothing has happened yet.</Empty>}
  </Panel>
);
