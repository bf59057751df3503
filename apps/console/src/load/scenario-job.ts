import type { ScenarioRun } from '#libs/console-api';
import { messageOf } from '#libs/core';
import {
  type Experiment,
  type ExperimentProgress,
  judgedRuns,
  measureText,
  outcomeText,
  renderReport,
  runExperiment,
  type Scenario,
  sendArrival,
  type Variant,
} from '#libs/load';
import type { Job, JobContext } from './job.js';

const MOST_ROWS = 100;
const MEASURES = ['p95', 'failed', 'limited', 'degraded'] as const;
const COLUMNS = ['Time', 'Stage', 'Per second', '95th', 'Failed', '429', 'Degraded', 'Breaker'];

function rowOf({ protection }: Scenario, progress: ExperimentProgress): string[] | undefined {
  switch (progress.type) {
    case 'begun': {
      const { label, protection: state } = progress.variant;
      const text = [label && `${label}.`, protection && `With the protection ${state}: ${protection.name}.`]
        .filter(Boolean)
        .join(' ');
      return text ? [text] : undefined;
    }
    case 'settling':
      return ['Warming up.'];
    case 'event':
      return [progress.text];
    case 'healing':
      return ['Healing the sandbox.'];
    case 'ran':
      return [`${outcomeText(progress.result)}.`];
    case 'step': {
      const { atMs, forMs, stage, figures } = progress;
      const breaker = figures.breakerOpen === null ? '–' : figures.breakerOpen > 0 ? 'open' : 'closed';
      const rate = ((figures.pages * 1000) / forMs).toFixed(0);
      const measures = MEASURES.map((measure) => measureText(measure, figures[measure]));
      return [`${Math.round(atMs / 1000)} s`, stage, rate, ...measures, breaker];
    }
    default:
      return undefined;
  }
}

function endingText(experiment: Experiment): string {
  const runs = judgedRuns(experiment).map(({ label, result }) => {
    const outcome = `${outcomeText(result)}${label && ` (${label})`}.`;
    return [outcome, ...result.problems].join(' ');
  });
  return runs.join(' ');
}

export class ScenarioJob implements Job<ScenarioRun> {
  view: ScenarioRun;
  private experiment: Experiment | undefined;
  private runsEnded = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly variants: readonly Variant[],
    startedAtEpochMs: number,
  ) {
    this.view = { scenario: scenario.name, startedAtEpochMs, done: 0, columns: COLUMNS, rows: [] };
  }

  async run({ clock, call, gatewayUrl, interrupt }: JobContext): Promise<string> {
    const { scenario, variants } = this;
    const ending = await runExperiment(
      { scenario, variants },
      {
        clock,
        call,
        interrupt,
        send: (mix, n, cancellation) => sendArrival(gatewayUrl, mix, n, { cancellation }),
        onProgress: (progress) => this.note(progress),
      },
    ).then(
      (experiment) => {
        this.experiment = experiment;
        return { passed: experiment.passed, text: endingText(experiment), hasReport: true };
      },
      (error) => ({ passed: false, text: messageOf(error), hasReport: false }),
    );
    this.view = { ...this.view, done: 1, ending };
    return ending.text;
  }

  report(): Promise<string> | undefined {
    return this.experiment && renderReport(this.experiment);
  }

  private note(progress: ExperimentProgress): void {
    const { scenario, view } = this;
    if (progress.type === 'ran') this.runsEnded++;
    const row = rowOf(scenario, progress);
    const done =
      progress.type === 'step' ? (this.runsEnded + progress.atMs / scenario.forMs) / this.variants.length : view.done;
    this.view = { ...view, done: Math.min(1, done), rows: row ? [row, ...view.rows].slice(0, MOST_ROWS) : view.rows };
  }
}
