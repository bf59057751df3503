import { timeText } from '#libs/core';
import type { RunResult, Verdict } from '../run/result.js';
import type { Mix } from '../shared/mix.js';
import { type Measure, MEASURES } from '../shared/scenario.js';

export const arrivalsWord = ({ requests }: Mix): string => (requests ? 'requests' : 'pages');

/** One failure among thousands must not read as 0%. */
function shareText(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  return share < 1 && share > 0.999 ? '>99.9%' : `${Number((share * 100).toFixed(1))}%`;
}

export function measureText(measure: Measure, value: number | null): string {
  if (value === null) return '–';
  if (MEASURES[measure].unit === 'count') return String(value);
  return MEASURES[measure].unit === 'time' ? timeText(value, 2) : shareText(value);
}

/** Such as `stale fares during “open”, at least 80%`. */
export function ruleText({ measure, request, during, atLeast, atMost }: Verdict, mix: Mix = {}): string {
  const bounds = [
    atLeast !== undefined && `at least ${measureText(measure, atLeast)}`,
    atMost !== undefined && `at most ${measureText(measure, atMost)}`,
  ];
  const what = [
    MEASURES[measure].label.replace('pages', request ? 'requests' : arrivalsWord(mix)),
    request && `of “${request}”`,
    during && `during “${during}”`,
  ];
  return `${what.filter(Boolean).join(' ')}, ${bounds.filter(Boolean).join(' and ')}`;
}

export const actualText = ({ measure, actual, lacking = 'nothing to measure' }: Verdict): string =>
  actual === null ? lacking : measureText(measure, actual);

/** Only for an expectation that has a hint, and failed. */
export const hintText = (verdict: Verdict): string | undefined =>
  verdict.held ? undefined : verdict.hint?.replaceAll('{{actual}}', () => actualText(verdict));

export function outcomeText({ interrupted, aborted, problems, expectations }: RunResult): string {
  if (interrupted) return 'Interrupted';
  if (problems.length > 0) return 'Did not run as declared';
  if (aborted) return `Ended after ${timeText(aborted.atMs)}, as “${aborted.that}” failed`;
  const broken = expectations.filter(({ held }) => !held).length;
  return broken === 0 ? 'Every expectation held' : `${broken} of ${expectations.length} expectations failed`;
}
