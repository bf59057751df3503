import { expect, it } from 'vitest';
import { prefersJson } from '../flights/negotiation.js';
import { ageText, pageView } from './view.js';

it.each([
  [0, '0 s ago'],
  [59_999, '59 s ago'],
  [60_000, '1 min ago'],
  [7_200_000, '2 h ago'],
  [86_400_000, '1 d ago'],
])('writes an age of %i ms as %s', (ageMs, text) => expect(ageText(ageMs)).toBe(text));

it.each([
  [0, 1, undefined],
  [0, 2, '[1] 2 >1'],
  [4, 9, '<3 1 … 4 [5] 6 … 9 >5'],
  [2, 3, '<1 1 2 [3]'],
  [7, 1, '<0 1'],
])('offers, on page %i of %i, the pages %s', (number, totalPages, expected) => {
  const page = { number, size: 5, totalPages, totalElements: totalPages * 5 };
  const { pager } = pageView({ flights: [], notices: [], degraded: false, page }) as any;
  const target = (arrow: string, href?: string) => (href ? [arrow + new URLSearchParams(href).get('page')] : []);
  const label = ({ label, isCurrent, afterGap }: any) => `${afterGap ? '… ' : ''}${isCurrent ? `[${label}]` : label}`;
  const text =
    pager && [...target('<', pager.previous), ...pager.pages.map(label), ...target('>', pager.next)].join(' ');
  expect(text).toBe(expected);
});

it.each([
  [undefined, false],
  ['*/*', false],
  ['text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8', false],
  ['text/html, application/json', false],
  ['application/json;q=0', false],
  ['application/json;q=0.5, */*', false],
  ['Application/JSON; charset=utf-8', true],
  ['application/json, text/plain, */*', true],
  ['text/html;q=0.2, application/json;q=0.8', true],
])('takes Accept: %s for a wish for JSON: %s', (accept, expected) => expect(prefersJson(accept)).toBe(expected));
