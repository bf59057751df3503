import type { Edit } from '#libs/console-api';

/** Where the lines `part` stand in `lines`. Editors strip spaces from the end of a line, so those do not count. */
function placesOf(part: readonly string[], lines: readonly string[]): number[] {
  const standsAt = (at: number): boolean =>
    part.every((line, index) => line.trimEnd() === lines[at + index]?.trimEnd());
  return [...lines.keys()].filter(standsAt);
}

/** The text after a diff: lines that begin with `-` go, those with `+` come, and the others say where. */
export function patched(text: string, diff: string): string {
  const changes = diff.replace(/\n$/, '').split('\n');
  const odd = changes.find((line) => !/^([-+ ]|$)/.test(line));
  if (odd) throw new Error(`Each line of a diff begins with -, + or a space, and “${odd}” does not`);
  const without = (sign: string): string[] =>
    changes.filter((line) => !line.startsWith(sign)).map((line) => line.slice(1));
  const [lines, from, to] = [text.split('\n'), without('+'), without('-')];
  if (from.length === 0)
    throw new Error('Say where the new lines go: put the line above them first, with a space before it');
  const [at, another] = placesOf(from, lines);
  if (at === undefined)
    throw new Error(`At this step the file does not have the lines to change, from “${from[0]}” on`);
  if (another !== undefined)
    throw new Error('The file has these lines twice. Add a line above them, with a space before it');
  return lines.toSpliced(at, from.length, ...to).join('\n');
}

/** The fewest whole lines that tell a student what to change, and where. Undefined if nothing changes. */
export function editBetween(file: string, before: string, after: string): Edit | undefined {
  const [old, fresh] = [before.trimEnd().split('\n'), after.trimEnd().split('\n')];
  const shared = Math.min(old.length, fresh.length);
  let [head, tail] = [0, 0];
  while (head < shared && old[head] === fresh[head]) head++;
  while (head + tail < shared && old.at(-1 - tail) === fresh.at(-1 - tail)) tail++;
  if (head === old.length && head === fresh.length) return undefined;
  const middleOf = (lines: readonly string[]): string => lines.slice(head, lines.length - tail).join('\n');
  const isClear = (): boolean => middleOf(old).trim() !== '' && before.split(middleOf(old)).length === 2;
  while (head + tail > 0 && !isClear()) {
    if (head > 0) head--;
    else tail--;
  }
  return { file, from: middleOf(old), to: middleOf(fresh), text: after };
}
