import type { Snapshot, Tone } from '../screen/snapshot.js';
import { isOpen } from './breakers/states.js';
import { actionButton } from './kit/actions.js';
import { call } from './kit/api.js';
import { h, type View } from './kit/dom.js';
import { counted } from './kit/format.js';
import { icon } from './kit/icons.js';
import { badge } from './kit/parts.js';
import { redraw } from './kit/redraw.js';
import { progress } from './lessons/progress.js';
import { linkTo, type Tab, TABS } from './route.js';

const THEME_KEY = 'tarmac.theme';
const THEMES = ['system', 'light', 'dark'];
const page = document.documentElement;

page.dataset['theme'] = THEMES.find((theme) => theme === localStorage.getItem(THEME_KEY)) ?? 'system';

function themeButton(): View {
  const theme = page.dataset['theme'] ?? 'system';
  const click = (): void => {
    const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length] ?? 'system';
    localStorage.setItem(THEME_KEY, (page.dataset['theme'] = next));
    redraw();
  };
  return h('button.theme', { type: 'button', 'aria-label': `Theme: ${theme}`, on: { click } }, icon('theme'), theme);
}

function verdicts({ map, faults }: Snapshot): [Tone, string][] {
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

export function topBar(current: Tab, snapshot: Snapshot | undefined, isLost: boolean): View {
  const lesson = progress()?.current;
  const tabs = Object.entries(TABS).map(([tab, title]) =>
    h(
      'a',
      { href: linkTo(tab as Tab), 'aria-current': tab === current ? 'page' : undefined },
      title,
      tab === 'lessons' && lesson !== undefined && h('span.lesson-on', {}, ` ${lesson} is on`),
    ),
  );
  const state = isLost
    ? badge('bad', 'No contact with the console. Trying again…')
    : snapshot && verdicts(snapshot).map(([tone, text]) => badge(tone, text));
  const heal = {
    key: 'heal',
    title: 'Removes every fault, frees forced breakers, and starts what was stopped. The load stays on.',
    run: () => call('POST', '/api/heal', {}),
  };
  return h(
    'header.top-bar',
    {},
    h('h1', {}, h('img', { src: '/assets/icon.svg', alt: '' }), 'Tarmac', h('span', {}, ' console')),
    h('nav', { 'aria-label': 'Views' }, tabs),
    h('div.verdict', { role: 'status' }, state),
    themeButton(),
    actionButton('button.heal', heal, icon('heal'), 'Heal everything'),
  );
}
