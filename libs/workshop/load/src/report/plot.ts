import { timeText } from '#libs/core';
import { drawChart, drawKey, html, percent } from '#libs/diagrams';
import type { RunResult, Step } from '../run/result.js';
import type { Scenario } from '../shared/scenario.js';
import { type Chart, roundUp } from './charts.js';

export const spanOf = ({ forMs }: Scenario, fromMs: number, untilMs: number): { x: number; width: number } => ({
  x: percent(fromMs / forMs),
  width: percent(Math.max(0, untilMs - fromMs) / forMs),
});

export function timeTicks({ forMs }: Scenario): { x: number; text: string }[] {
  const [unitMs, unit] = forMs > 180_000 ? [60_000, 'min'] : [1000, 's'];
  const every = Math.ceil(roundUp(forMs / unitMs / 8));
  return Array.from({ length: Math.floor(forMs / unitMs / every) + 1 }, (_, index) => ({
    x: percent((index * every * unitMs) / forMs),
    text: `${index * every} ${unit}`,
  }));
}

/** One chart for one run. */
export function plot(
  { title, height, bars = [], lines = [], text }: Chart,
  top: number,
  { forMs }: Scenario,
  run: RunResult,
): object {
  const steps = run.timeline.filter(({ pages, breakerOpen }) => pages > 0 || breakerOpen !== null);
  const levels = height > 60 ? [0, top / 2, top] : [0, top];
  const tipOf = (step: Step): string => {
    const values = [...bars, ...lines].map(({ label, valueOf }) => {
      const value = valueOf(step);
      return `${label} ${typeof value === 'number' ? text(value) : '–'}`;
    });
    return `At ${timeText(step.atMs)}: ${values.join(', ')}`;
  };
  const drawing = drawChart(html, {
    label: `${title}. The table below has the figures.`,
    period: { atMs: 0, forMs },
    heightOf: (value) => value / top,
    levels: levels.map((value) => ({ value, text: value === 0 ? '0' : text(value) })),
    bands: run.events.map(({ atMs, untilMs = atMs }) => ({ look: 'fault', atMs, forMs: Math.max(0, untilMs - atMs) })),
    hasDots: steps.length <= 40,
    steps,
    bars,
    lines,
    tipOf,
  });
  const keys = [...bars.map((bar) => drawKey(html, 'area', bar)), ...lines.map((line) => drawKey(html, 'line', line))];
  return { title, height, keys, drawing };
}
