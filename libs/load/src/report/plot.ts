import { timeText } from '#libs/core';
import type { RunResult } from '../run/result.js';
import type { Scenario } from '../shared/scenario.js';
import { type Chart, roundUp } from './charts.js';

// Every position is a percentage of the plot, so it takes any width while its text keeps its size.

const at = (share: number): number => Number((share * 100).toFixed(3));

export const spanOf = ({ forMs }: Scenario, fromMs: number, untilMs: number): { x: number; width: number } => ({
  x: at(fromMs / forMs),
  width: at(Math.max(0, untilMs - fromMs) / forMs),
});

export function timeTicks({ forMs }: Scenario): { x: number; text: string }[] {
  const [unitMs, unit] = forMs > 180_000 ? [60_000, 'min'] : [1000, 's'];
  const every = Math.ceil(roundUp(forMs / unitMs / 8));
  return Array.from({ length: Math.floor(forMs / unitMs / every) + 1 }, (_, index) => ({
    x: at((index * every * unitMs) / forMs),
    text: `${index * every} ${unit}`,
  }));
}

/** The shapes of one chart for one run, for report.hbs to draw. */
export function plot(chart: Chart, top: number, scenario: Scenario, run: RunResult): object {
  const yOf = (value: number): number => at(1 - value / top);
  const steps = run.timeline.filter(({ pages, breakerOpen }) => pages > 0 || breakerOpen !== null);

  const bars = steps.flatMap((step) => {
    const { x, width } = spanOf(scenario, step.atMs + step.forMs * 0.12, step.atMs + step.forMs * 0.88);
    let below = 0;
    return chart.bars.flatMap(({ look, valueOf }) => {
      const value = valueOf(step) ?? 0;
      below += value;
      return value > 0 ? [{ look, x, width, y: yOf(below), height: at(value / top) }] : [];
    });
  });
  const lines = chart.lines.map(({ look, valueOf }) => {
    const points = steps.flatMap((step) => {
      const value = valueOf(step);
      return value === null ? [] : [{ x: at((step.atMs + step.forMs / 2) / scenario.forMs), y: yOf(value) }];
    });
    return { look, points: points.map(({ x, y }) => `${x},${y}`).join(' '), dots: steps.length <= 40 ? points : [] };
  });
  const tips = steps.map((step) => {
    const values = [...chart.bars, ...chart.lines].map(({ label, valueOf }) => {
      const value = valueOf(step);
      return `${label} ${value === null ? '–' : chart.text(value)}`;
    });
    const text = `At ${timeText(step.atMs)}: ${values.join(', ')}`;
    return { ...spanOf(scenario, step.atMs, step.atMs + step.forMs), text };
  });
  const levels = chart.height > 60 ? [0, top / 2, top] : [0, top];
  return {
    title: chart.title,
    height: chart.height,
    barKeys: chart.bars.map(({ label, look }) => ({ label, look })),
    lineKeys: chart.lines.map(({ label, look }) => ({ label, look })),
    levels: levels.map((level) => ({ y: yOf(level), text: level === 0 ? '0' : chart.text(level) })),
    bars,
    lines,
    tips,
  };
}
