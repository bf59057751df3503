export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

const format = (cell: string | number): string =>
  typeof cell === 'string'
    ? cell
    : cell.toLocaleString('en', { maximumSignificantDigits: Math.abs(cell) < 1000 ? 3 : 4 });

/** Prints a Markdown table whose columns are the keys of the first row. */
export function printTable(rows: readonly Readonly<Record<string, string | number>>[]): void {
  const head = Object.keys(rows[0] ?? {});
  const body = rows.map((row) => head.map((name) => format(row[name] ?? '')));
  const widths = head.map((name, at) => Math.max(name.length, 3, ...body.map((cells) => cells[at]?.length ?? 0)));
  const line = (cells: string[]): string => `| ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`;
  console.log([head, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n') + '\n');
}

/** Prints a figure beside its target. A miss is reported, and is no error: a benchmark is not a test. */
export function printTarget(what: string, value: number, target: { atLeast: number } | { atMost: number }): void {
  const isMet = 'atLeast' in target ? value >= target.atLeast : value <= target.atMost;
  const wanted = 'atLeast' in target ? `at least ${target.atLeast}` : `at most ${target.atMost}`;
  console.log(`${isMet ? 'met   ' : 'MISSED'} ${what}: ${format(value)} (target: ${wanted})`);
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
