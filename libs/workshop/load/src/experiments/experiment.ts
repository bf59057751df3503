import { journeysOf, writes } from '../requests/journeys.js';
import type { RunResult } from '../run/result.js';
import type { Progress, RunOptions } from '../run/run.js';
import type { Scenario } from '../shared/scenario.js';
import { tryOut } from './applying.js';
import { findLimit, type Limit, type Trial } from './limit.js';
import { rest } from './rest.js';
import { bracketOf } from './search.js';
import { searchScenario } from './search-scenario.js';
import { runVariant, type VariantRun, wentAsDeclared } from './variant-run.js';
import { type Variant, variantText } from './variants.js';

export interface Plan {
  readonly scenario: Scenario;
  readonly variants: readonly Variant[];
  /** Searches for each variant's limit, in place of one run of the scenario. */
  readonly findsLimit?: boolean;
}

export interface Experiment {
  /** As it ran: for a search, the one stage that was repeated. */
  readonly scenario: Scenario;
  readonly passed: boolean;
  /** What a reader must know to weigh the results. */
  readonly notes: readonly string[];
  /** One for each variant. Of a search, the run at the highest rate that held, or else its last. */
  readonly runs: readonly VariantRun[];
  readonly limits?: readonly Limit[];
}

export type ExperimentProgress =
  | Progress
  | { readonly type: 'note'; readonly text: string }
  | { readonly type: 'begun' | 'searching'; readonly variant: Variant }
  | { readonly type: 'ran'; readonly result: RunResult }
  | { readonly type: 'tried'; readonly trial: Trial }
  | { readonly type: 'searched'; readonly limit: Limit };

type ExperimentOptions = Omit<RunOptions, 'protection' | 'onProgress' | 'around'> & {
  readonly onProgress: (progress: ExperimentProgress) => void;
};

const isVaried = ({ settings }: Variant): boolean => Object.keys(settings).length > 0;

/** A run without its protection is meant to fail, so it decides nothing if there is one with it. */
function deciding<Each extends { variant: Variant }>(all: readonly Each[], variants: readonly Variant[]): Each[] {
  const protection = variants.some((variant) => variant.protection === 'on') ? 'on' : 'off';
  return all.filter(({ variant }) => variant.protection === protection);
}

async function runEach({ scenario, variants }: Plan, options: ExperimentOptions): Promise<Experiment> {
  const { onProgress } = options;
  const [first] = variants;
  const isIsolated = variants.some(isVaried);
  const hasWrites = journeysOf(scenario).some(writes);
  const notes = isIsolated && hasWrites ? ['What one run writes is still there in the next.'] : [];
  for (const text of notes) onProgress({ type: 'note', text });
  // Nothing can empty a service's caches, so every run meets them full. The warm-up does that for the flight page.
  if (first && isIsolated && scenario.requests && !hasWrites) {
    onProgress({ type: 'note', text: 'Sending the load once unmeasured, so that all runs meet the same caches.' });
    const priming = await runVariant(
      { ...scenario, events: [], expect: [] },
      { ...first, expect: [] },
      { ...options, onProgress() {} },
    );
    if (!wentAsDeclared(priming.result)) {
      onProgress({ type: 'ran', result: priming.result });
      return { scenario, passed: false, notes, runs: [priming] };
    }
  }
  const runs: VariantRun[] = [];
  for (const variant of variants) {
    onProgress({ type: 'begun', variant });
    if (isIsolated) onProgress({ type: 'note', text: 'Resting until breakers and rate limits forget earlier load.' });
    const warnings = isIsolated || variant !== first ? await rest(isIsolated ? 'calls' : 'errors', options) : [];
    const run = await runVariant(scenario, variant, options, warnings);
    runs.push(run);
    onProgress({ type: 'ran', result: run.result });
    if (!wentAsDeclared(run.result)) return { scenario, passed: false, notes, runs };
  }
  const passed = deciding(runs, variants).every(({ result }) => result.passed);
  return { scenario, passed, notes, runs };
}

async function searchEach({ scenario: whole, variants }: Plan, options: ExperimentOptions): Promise<Experiment> {
  const { onProgress } = options;
  const { scenario, firstRate, notes } = searchScenario(whole);
  for (const text of notes) onProgress({ type: 'note', text });
  const limits: Limit[] = [];
  for (const variant of variants) {
    onProgress({ type: 'searching', variant });
    const onTrial = (trial: Trial): void => onProgress({ type: 'tried', trial });
    const limit = await findLimit(scenario, firstRate, { ...variant, expect: [] }, { ...options, onTrial });
    limits.push(limit);
    onProgress({ type: 'searched', limit });
    if (limit.stoppedBy) break;
  }
  const runs = limits.flatMap(({ variant, trials, stoppedBy }) => {
    const result = stoppedBy ?? (bracketOf(trials).held ?? trials.at(-1))?.result;
    return result ? [{ variant, result }] : [];
  });
  const isWhole = limits.every(({ stoppedBy }) => !stoppedBy);
  const passed = isWhole && deciding(limits, variants).every(({ trials }) => trials.some(({ held }) => held));
  return { scenario, passed, notes, runs, limits };
}

/**
 * Runs the scenario, or searches for its limit, once for each variant. It stops at a run that did not go as declared.
 * Each run heals. It rejects, before any load, if an app refuses a variant's settings.
 */
export async function runExperiment(plan: Plan, options: ExperimentOptions): Promise<Experiment> {
  for (const variant of plan.variants.filter(isVaried)) await tryOut(plan.scenario, variant, options.call);
  return plan.findsLimit ? searchEach(plan, options) : runEach(plan, options);
}

/** Such as `coreSize = 8, at 40 a second`. Empty for a single plain run. */
export const runText = ({ scenario, limits }: Experiment, { variant, result }: VariantRun): string =>
  [variantText(scenario, variant), limits && `at ${result.stages[0]?.name}`].filter(Boolean).join(', ');

/** Each run whose expectations count, under its whole label. */
export const judgedRuns = (experiment: Experiment): { label: string; result: RunResult }[] =>
  experiment.runs.map(({ variant, result }) => ({
    label: runText(experiment, { variant: { ...variant, shortLabel: undefined }, result }),
    result,
  }));
