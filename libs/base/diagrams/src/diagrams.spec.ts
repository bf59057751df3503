import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Chart, drawChart, drawWaterfall, html } from './index.js';

type Step = { atMs: number; forMs?: number; a?: number; b?: number };

const series = (name: 'a' | 'b') => ({ label: name, look: name, valueOf: (step: Step) => step[name] });
const chart = (more: Partial<Chart<Step>>) =>
  drawChart(html, {
    label: 'A chart',
    period: { atMs: 1000, forMs: 100 },
    heightOf: (value) => value / 10,
    steps: [],
    lines: [],
    ...more,
  }).toHTML();

it('keeps any text as text, in content, attributes and styles', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...`<>&"'a; =/#`) }), (text) => {
      const drawn = html('p', { title: text, style: { '--a': text } }, [text, false, undefined]).toHTML();
      const [, ...parts] = /^<p title="([^"<]*)" style="--a:([^"<]*);">([^<]*)<\/p>$/.exec(drawn)!;
      const read = (part: string) => part.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code)));
      expect(parts.map(read)).toEqual([text, text, text]);
    }),
  );
});

it('joins a line across a short gap, and breaks it at a long one', () => {
  const steps = [{ atMs: 1000, a: 0 }, { atMs: 1010 }, { atMs: 1020, a: 5 }, { atMs: 1100, a: 10 }];
  expect(chart({ steps, lines: [series('a')], longestGapMs: 20 })).toContain('d="M0 100h0L20 50M100 0h0"');
  expect(chart({ steps, lines: [series('a')] })).toContain('d="M0 100h0L20 50L100 0"');
});

it('stacks bars, and leaves out those of no height', () => {
  const steps = [
    { atMs: 1000, forMs: 50, a: 2, b: 3 },
    { atMs: 1050, forMs: 50, a: 0, b: 1 },
  ];
  expect(chart({ steps, bars: [series('a'), series('b')] }).match(/(?<=<rect )[^>]*/g)).toEqual([
    'class="a" x="6%" width="38%" height="20%" y="80%"',
    'class="b" x="6%" width="38%" height="30%" y="50%"',
    'class="b" x="56%" width="38%" height="10%" y="90%"',
  ]);
});

it('scales a waterfall to the span that ends last, and calls one that has not ended open', () => {
  const row = { label: '', depth: 99, series: 0, hasFailed: false, facts: [] };
  const rows = [
    { ...row, startMs: 0, durationMs: undefined },
    { ...row, startMs: 30, durationMs: 10 },
  ];
  const drawn = drawWaterfall(html, { rows, timeText: (ms) => `${ms} ms` }).toHTML();
  expect(drawn).toMatch(/>40 ms<.*>open<.*--depth:12;--start:0\.7500;--length:0\.2500;.*>10 ms</);
});
