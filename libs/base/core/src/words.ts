/** `1 fault`, `2 faults`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** `17 ms`, `1.5 s`, `3 min`. */
export function timeText(ms: number, decimals: number = 1): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  return ms < 120_000 ? `${Number((ms / 1000).toFixed(decimals))} s` : `${Number((ms / 60_000).toFixed(1))} min`;
}
