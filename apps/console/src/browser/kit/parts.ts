import type { InstanceState, Tone } from '../../screen/snapshot.js';
import { type Child, h, type Props, valueOf, type View } from './dom.js';
import { icon } from './icons.js';
import { redraw } from './redraw.js';

export const INSTANCE_STATES: Readonly<Record<InstanceState, { tone: Tone | 'idle'; word: string }>> = {
  up: { tone: 'good', word: 'up' },
  down: { tone: 'bad', word: 'unhealthy' },
  unlisted: { tone: 'warn', word: 'unregistered' },
  silent: { tone: 'bad', word: 'no answer' },
  gone: { tone: 'idle', word: 'gone' },
};

export function panel(name: string, title: Child, extra: Child, ...content: Child[]): View {
  const id = `${name}-title`;
  return h(`section.${name}.panel`, { 'aria-labelledby': id }, h('header', {}, h('h2', { id }, title), extra), content);
}

export const badge = (tone: Tone | 'idle', text: Child): View => h('span.badge', { class: tone }, icon(tone), text);

export const note = (tone: Tone, text: Child): View => h('p.note', { class: tone }, icon(tone), h('span', {}, text));

export const empty = (text: Child): View => h('p.empty', {}, text);

/** A box that scrolls, also by keyboard. */
export const scroller = (label: string, ...content: Child[]): View =>
  h('div.scroller', { tabindex: 0, role: 'group', 'aria-label': label }, content);

export function table(headings: readonly string[], rows: readonly (readonly Child[])[]): View {
  const head = headings.map((heading) => h('th', { scope: 'col' }, heading));
  const body = rows.map((cells) => h('tr', {}, ...cells.map((cell) => h('td', {}, cell))));
  return h('table.data', {}, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body));
}

const typed = (onValue: (value: string) => void): Props['on'] => ({
  input(event) {
    onValue(valueOf(event));
    redraw();
  },
});

export function select(
  label: string,
  value: string,
  options: readonly (readonly [value: string, text: string])[],
  onValue: (value: string) => void,
): View {
  const items = options.map(([key, text]) => h('option', { key, value: key }, text));
  return h('label.field', {}, h('span', {}, label), h('select', { value, on: typed(onValue) }, items));
}

export function input(label: string, value: string, props: Props, onValue: (value: string) => void): View {
  const field = h('input', { spellcheck: 'false', autocomplete: 'off', ...props, value, on: typed(onValue) });
  return h('label.field', {}, h('span', {}, label), field);
}

export function figures(
  pairs: readonly (readonly [name: string, value: Child, className?: string])[],
  name = 'figures',
): View {
  const items = pairs.map(([key, value, className]) =>
    h('div', { key, class: className }, h('dt', {}, key), h('dd', {}, value)),
  );
  return h(`dl.${name}`, {}, items);
}
