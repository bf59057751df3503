import { columns, counted, timeText, wrap } from '#libs/core';
import { BREAKAGES, type Cell, type Finding, type SweepProgress, type SweepResult } from '../result.js';
import { breakageText, cellName, countsText, linkText, recoveryText } from '../words.js';

interface Layout {
  /** Without it, findings have no link to their trace. */
  readonly consoleUrl?: string;
  readonly width?: number;
}

export function progressLine(progress: SweepProgress): string {
  if (progress.type === 'learned')
    return `Breaking ${counted(progress.links.length, 'link')}, each in turn. Ctrl-C heals and stops.`;
  const { done, total, cell } = progress;
  const name = cellName({ ...progress, breakage: cell.breakage });
  const said =
    cell.outcome === 'untried' ? `untried. ${cell.reason}` : `${cell.outcome}${cell.cause ? ` (${cell.cause})` : ''}`;
  return `${String(done).padStart(3)}/${total}  ${name}: ${said}`;
}

const cellLines = (cell: Cell): string[] =>
  cell.outcome === 'untried'
    ? ['untried', '', '']
    : [`${cell.outcome}, ${timeText(cell.latencyMs)}`, recoveryText(cell), `calls ×${cell.multiplied}`];

function matrixLines({ links }: SweepResult): string[] {
  const rows = links.flatMap((link) => {
    const cells = link.cells.map(cellLines);
    const lines = [linkText(link), '', ''].map((name, line) => [name, ...cells.map((cell) => cell[line] ?? '')]);
    return [[], ...lines.filter((line) => line.some(Boolean))];
  });
  return columns([['', ...BREAKAGES.map(breakageText)], ...rows]);
}

function findingLines(finding: Finding, index: number, { consoleUrl, width = 100 }: Layout): string[] {
  const { kind, text, advice, settings, traceId } = finding;
  const body = [
    ...wrap(`${text} ${advice}`, width),
    ...settings.map(({ file, key, value }) => `In ${file}:  ${key}: ${String(value)}`),
    ...(consoleUrl ? [`Trace: ${consoleUrl}/#/traces/${traceId}`] : []),
  ];
  return ['', `${index + 1}. ${linkText(finding)}: ${kind}`, ...body.map((line) => `   ${line}`)];
}

function changeLines({ changes }: SweepResult): string[] {
  if (!changes) return [];
  const lines = changes.map((change) => `${change.change.toUpperCase()}: ${cellName(change)}: ${change.text}`);
  const worse = changes.filter(({ change }) => change === 'worse').length;
  return [
    ...lines,
    worse === 0
      ? 'No cell that was tried is worse than in the baseline.'
      : `Worse than in the baseline: ${counted(worse, 'cell')}.`,
  ];
}

export function resultLines(result: SweepResult, layout: Layout): string[] {
  const { findings, leftOut, warnings, problems, interrupted, tookMs } = result;
  const notes = [
    ...leftOut.map(({ name, reason }) => `Left out: ${name}. ${reason}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
    ...problems.map((problem) => `Problem: ${problem}`),
    ...(interrupted ? [problems.length > 0 ? 'Interrupted.' : 'Interrupted, and healed.'] : []),
    `${countsText(result)}; ${counted(findings.length, 'finding')}, in ${timeText(tookMs, 0)}.`,
  ];
  return [
    '',
    ...matrixLines(result),
    ...findings.flatMap((finding, index) => findingLines(finding, index, layout)),
    '',
    ...notes,
    ...changeLines(result),
  ];
}
