import { existsSync, readFileSync } from 'node:fs';

/** The pid and, on Linux, those of all processes below it. */
export function withDescendants(pid: number): number[] {
  const list = `/proc/${pid}/task/${pid}/children`;
  const children = existsSync(list) ? (readFileSync(list, 'utf8').match(/\d+/g) ?? []) : [];
  return [pid, ...children.flatMap((child) => withDescendants(Number(child)))];
}
