import type { Options, Scenario as Executor } from 'k6/options';
import { PAGE_TIMEOUT_MS } from '../../libs/showcase/flights/src/page/flight-page.ts';
import type { Expectation, Scenario, Stage } from '../../libs/workshop/load/src/shared/scenario.ts';
import { SOURCE_OF } from './metrics.ts';

/** k6 drops an arrival that finds no free VU, so there are enough from the start for pages that take this long. */
const SLOW_PAGE_SECONDS = 6;
const MOST_VUS = 1000;

function executorOf({ name, startMs, forMs, fromRate, toRate }: Stage): Executor {
  const common = {
    exec: 'visit',
    startTime: `${startMs}ms`,
    gracefulStop: `${PAGE_TIMEOUT_MS + 1000}ms`,
    timeUnit: '1s',
    preAllocatedVUs: Math.min(Math.max(fromRate, toRate) * SLOW_PAGE_SECONDS, MOST_VUS),
    maxVUs: Math.min((Math.max(fromRate, toRate) * PAGE_TIMEOUT_MS) / 1000, MOST_VUS),
    tags: { stage: name },
  };
  const duration = `${forMs}ms`;
  if (fromRate === toRate) return { executor: 'constant-arrival-rate', rate: toRate, duration, ...common };
  return { executor: 'ramping-arrival-rate', startRate: fromRate, stages: [{ target: toRate, duration }], ...common };
}

function thresholdsOf(expectations: readonly Expectation[]): Record<string, string[]> {
  const thresholds: Record<string, string[]> = { dropped_iterations: ['count==0'] };
  for (const { measure, during, atLeast, atMost } of expectations) {
    const { metric, value, samples } = SOURCE_OF[measure];
    const filter = during === undefined ? '' : `{stage:${during}}`;
    const rules = thresholds[metric + filter] ?? [];
    thresholds[metric + filter] = rules;
    if (atLeast !== undefined) rules.push(`${value}>=${atLeast}`);
    if (atMost !== undefined) rules.push(`${value}<=${atMost}`);
    // An upper limit would hold on a metric that has no samples.
    thresholds[samples + filter] = ['count>0'];
  }
  return thresholds;
}

/** Each stage and each event is one of k6's scenarios, and each expectation a threshold. */
export function optionsFor({ stages, events, expect, forMs }: Scenario): Options {
  const scenarios: Record<string, Executor> = {
    watch: { executor: 'constant-vus', exec: 'watch', vus: 1, duration: `${forMs}ms` },
  };
  stages.forEach((stage, index) => {
    if (stage.fromRate + stage.toRate > 0) scenarios[`stage_${index + 1}`] = executorOf(stage);
  });
  events.forEach(({ action, atMs }, index) => {
    scenarios[`event_${index + 1}_${action}`] = {
      executor: 'shared-iterations',
      exec: 'act',
      env: { EVENT: String(index) },
      startTime: `${atMs}ms`,
      maxDuration: '2m',
    };
  });
  return { scenarios, thresholds: thresholdsOf(expect), maxRedirects: 0, setupTimeout: '2m', teardownTimeout: '3m' };
}
