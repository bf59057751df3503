import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Snapshot, Tone } from '#libs/console-api';
import { isOpen } from './breakers/states.js';
import { ActionButton, Badge, call, counted, Icon, useResource } from './kit/index.js';
import { linkTo, type Tab, TABS } from './route.js';
import { usePage } from './state.js';
import * as css from './top-bar.module.css';

const THEME_KEY = 'tarmac.theme';
const THEMES = ['system', 'light', 'dark'];

function ThemeButton(): VNode {
  const [theme, setTheme] = useState(() => THEMES.find((each) => each === localStorage.getItem(THEME_KEY)) ?? 'system');
  useLayoutEffect(() => document.documentElement.setAttribute('data-theme', theme), [theme]);
  const change = (): void => {
    const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length] ?? 'system';
    localStorage.setItem(THEME_KEY, next);
    setTheme(next);
  };
  return (
    <button type="button" class={css.theme} aria-label={`Theme: ${theme}`} onClick={change}>
      <Icon name="theme" />
      {theme}
    </button>
  );
}

function verdicts(snapshot: Snapshot | undefined, isLost: boolean): [Tone, string][] {
  if (isLost) return [['bad', 'No contact with the console. Trying again…']];
  if (!snapshot) return [];
  const { map, faults } = snapshot;
  const open = map.edges.filter(({ breaker }) => breaker && isOpen(breaker)).length;
  const down = map.nodes.filter(({ state }) => state === 'down').length;
  const ailing = map.nodes.filter(({ state }) => state === 'degraded').length;
  const all: [count: number, Tone, string][] = [
    [open, 'bad', `${counted(open, 'breaker')} open`],
    [down, 'bad', `${counted(down, 'part')} down`],
    [ailing, 'warn', `${counted(ailing, 'part')} degraded`],
    [faults.faults.length, 'warn', `${counted(faults.faults.length, 'fault')} on`],
  ];
  const found = all.filter(([count]) => count > 0).map(([, tone, text]): [Tone, string] => [tone, text]);
  if (found.length > 0) return found;
  if (map.edges.some(({ traffic }) => (traffic?.errorPercent ?? 0) >= 1)) return [['warn', 'Some recent calls failed']];
  return [map.nodes.length === 0 ? ['info', 'No services yet'] : ['good', 'All is well']];
}

export function TopBar(): VNode {
  const { route, feed, course } = usePage();
  // A lesson may be started from a terminal too.
  useResource(course.progress, '/api/lessons', 3000);
  const lesson = course.progress.known.value?.current;
  return (
    <header class={css.bar}>
      <h1 class="row">
        <img src="/assets/icon.svg" alt="" />
        Tarmac<span> console</span>
      </h1>
      <nav aria-label="Views">
        {(Object.keys(TABS) as Tab[]).map((tab) => (
          <a href={linkTo(tab)} aria-current={tab === route.value.tab ? 'page' : undefined}>
            {TABS[tab]}
            {tab === 'lessons' && lesson !== undefined && <span> {lesson} is on</span>}
          </a>
        ))}
      </nav>
      <div class={css.verdict} role="status">
        {verdicts(feed.snapshot.value, feed.isLost.value).map(([tone, text]) => (
          <Badge tone={tone}>{text}</Badge>
        ))}
      </div>
      <ThemeButton />
      <ActionButton
        action="heal"
        class={css.heal}
        title="Removes every fault, frees forced breakers, and starts what was stopped. The load stays on."
        run={() => call('POST', '/api/heal', {})}
      >
        <Icon name="heal" />
        Heal everything
      </ActionButton>
    </header>
  );
}
