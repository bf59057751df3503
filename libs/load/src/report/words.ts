import { timeText } from '#libs/core';
import type { RunResult, Verdict } from '../run/result.js';
import { type Measure, UNIT_OF } from '../shared/scenario.js';

const LABEL_OF: Readonly<Record<Measure, string>> = {
  served: 'pages served',
  failed: 'failed pages',
  limited: 'pages refused with 429',
  p50: 'median latency',
  p95: 'p95 latency',
  p99: 'p99 latency',
  live: 'live fares',
  stale: 'stale fares',
  missing: 'missing fares',
  breakerOpen: 'time with a breaker open',
  faultHits: 'calls hit by a fault',
};

/** One failure among thousands must not read as 0%. */
function shareText(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  return share < 1 && share > 0.999 ? '>99.9%' : `${Number((share * 100).toFixed(1))}%`;
}

export function measureText(measure: Measure, value: number | null): string {
  if (value === null) return '–';
  if (UNIT_OF[measure] === 'count') return String(value);
  return UNIT_OF[measure] === 'time' ? timeText(value, 2) : shareText(value);
}

/** Such as `stale fares during “open”, at least 80%`. */
export function ruleText({ measure, during, atLeast, atMost }: Verdict): string {
  const bounds = [
    atLeast !== undefined && `at least ${measureText(measure, atLeast)}`,
    atMost !== undefined && `at most ${measureText(measure, atMost)}`,
  ];
  return `${LABEL_OF[measure]}${during ? ` during “${during}”` : ''}, ${bounds.filter(Boolean).join(' and ')}`;
}

export const actualText = ({ measure, actual }: Verdict): string =>
  actual === null ? 'nothing to measure' : measureText(measure, actual);

export function outcomeText({ interrupted, problems, expectations }: RunResult): string {
  if (interrupted) return 'Interrupted';
  if (problems.length > 0) return 'Did not run as declared';
  const broken = expectations.filter(({ held }) => !held).length;
  return broken === 0 ? 'Every expectation held' : `${broken} of ${expectations.length} expectations failed`;
}
