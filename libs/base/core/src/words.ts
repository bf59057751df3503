/** `1 fault`, `2 faults`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `17 ms`, `1.5 s`, `3 min`. */
export function timeText(ms: number, decimals: number = 1): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  return ms < 120_000 ? `${Number((ms / 1000).toFixed(decimals))} s` : `${Number((ms / 60_000).toFixed(1))} min`;
}

/** Lines of at most `width` characters. A longer word has a line to itself. */
export const wrap = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];

/** The rows of a table, with each column as wide as its longest cell. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0)) + 2;
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join('')
      .trimEnd(),
  );
}
