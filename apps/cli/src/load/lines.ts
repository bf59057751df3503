import { timeText, wrap } from '#libs/core';
import {
  actualText,
  hintText,
  type Experiment,
  type ExperimentProgress,
  limitWords,
  type Measure,
  measureText,
  outcomeText,
  type Progress,
  requestsTable,
  ruleText,
  type RunResult,
  runsTable,
  type Scenario,
  type Table,
  type Trial,
  trialsTable,
  type Variant,
  variantText,
} from '#libs/load';
import { minutesAndSeconds } from '../text.js';

const clockText = (atMs: number): string => minutesAndSeconds(Math.round(atMs / 1000)).padStart(5);

const measuresOf = ({ requests }: Scenario): Measure[] =>
  requests ? ['p95', 'failed', 'limited', 'degraded'] : ['p95', 'failed', 'limited', 'live', 'stale', 'missing'];

function row({ stages }: Scenario, time: string, stage: string, cells: readonly string[]): string {
  const width = Math.max('stage'.length, ...stages.map(({ name }) => name.length));
  return `${time}  ${stage.padEnd(width)}${cells.map((cell) => cell.padStart(9)).join('')}`;
}

function warmUpLines(scenario: Scenario): string[] {
  const [until, rate] = scenario.requests ? ['the requests are served', 'sent/s'] : ['the pages are live', 'pages/s'];
  return [`Warming up until ${until}.`, row(scenario, ' time', 'stage', [rate, ...measuresOf(scenario), 'breaker'])];
}

function stepLine(scenario: Scenario, { atMs, forMs, stage, figures }: Progress & { type: 'step' }): string {
  const breaker = figures.breakerOpen === null ? '–' : figures.breakerOpen > 0 ? 'OPEN' : 'closed';
  const measures = measuresOf(scenario).map((measure) => measureText(measure, figures[measure]));
  return row(scenario, clockText(atMs), stage, [((figures.pages * 1000) / forMs).toFixed(0), ...measures, breaker]);
}

function tableLines({ columns, rows }: Table): string[] {
  const widths = columns.map((column, at) => Math.max(column.length, ...rows.map((cells) => cells[at]?.length ?? 0)));
  const pad = (cell: string, at: number): string => cell[at === 0 ? 'padEnd' : 'padStart'](widths[at] ?? 0);
  return [columns, ...rows].map((cells) => `  ${cells.map(pad).join('  ')}`);
}

/** Trials are printed as they end, so no later one can widen a column. */
function trialLine(trial?: Trial): string {
  const { columns, rows } = trialsTable({ trials: trial ? [trial] : [] });
  return (rows[0] ?? columns).map((cell, at) => cell.padStart(Math.max(8, columns[at]?.length ?? 0) + 2)).join('');
}

function headingLine({ name, protection }: Scenario, what: string, variant: Variant): string {
  const state = protection && `with the protection ${variant.protection}: ${protection.name}`;
  return [name, what, variant.label, state].filter(Boolean).join(', ');
}

function resultLines(scenario: Scenario, run: RunResult): string[] {
  const verdicts = run.expectations.flatMap((each) => [
    `  ${each.held ? 'ok  ' : 'FAIL'}  ${each.that}: ${actualText(each)} (${ruleText(each, scenario)})`,
    ...[hintText(each) ?? []].flat().map((hint) => `        ${hint}`),
  ]);
  const figures = scenario.requests ? [...tableLines(requestsTable(run)), '', ...verdicts] : verdicts;
  const isComplete = !run.interrupted && run.problems.length === 0;
  return ['', ...(isComplete ? figures : []), ...run.warnings, ...run.problems, `${outcomeText(run)}.`, ''];
}

export function progressLines(scenario: Scenario, progress: ExperimentProgress): string[] {
  switch (progress.type) {
    case 'note':
      return [progress.text];
    case 'begun':
      return [headingLine(scenario, timeText(scenario.forMs), progress.variant)];
    case 'settling':
      return warmUpLines(scenario);
    case 'event':
      return [`${clockText(progress.atMs)}  >>> ${progress.text}`];
    case 'step':
      return [stepLine(scenario, progress)];
    case 'healing':
      return ['Healing the sandbox.'];
    case 'ran':
      return resultLines(scenario, progress.result);
    case 'searching':
      return [headingLine(scenario, 'in search of its limit', progress.variant), trialLine()];
    case 'tried':
      return [trialLine(progress.trial)];
    case 'searched': {
      const { headline, details } = limitWords(progress.limit, scenario);
      return ['', headline, ...details, ''];
    }
  }
}

/** What the runs come to, taken together. */
export function closingLines(experiment: Experiment): string[] {
  const { scenario, runs, limits } = experiment;
  if (runs.length < 2) return [];
  if (limits)
    return limits.map((each) => `${variantText(scenario, each.variant)}: ${limitWords(each, scenario).headline}`);
  if (runs.some(({ variant }) => variant.label)) return [...tableLines(runsTable(experiment)), ''];
  return runs.every(({ result }) => result.passed) ? ['The expectations held without the protection too.'] : [];
}

export function listLines(scenarios: readonly Scenario[]): string[] {
  const indented = (text: string): string[] => wrap(text, 95).map((line) => `    ${line}`);
  return scenarios.flatMap(({ name, forMs, about, protection }) => [
    `${name} (${timeText(forMs)})`,
    ...indented(about),
    ...(protection ? indented(`--compare switches off: ${protection.name}.`) : []),
  ]);
}
