import type { Excerpt } from '#libs/console-api';

const indentOf = (line: string): number => line.search(/\S/);
const isComment = (line: string): boolean => /^\s*(\/\/|\/\*|\*|#|@)/.test(line);

/** The line after the last of the block that opens at `start`, judged by indentation alone. */
function endOf(lines: readonly string[], start: number): number {
  const depth = indentOf(lines[start] ?? '');
  let end = start + 1;
  for (const [index, line] of lines.entries()) {
    if (index <= start || line.trim() === '') continue;
    if (indentOf(line) <= depth && !(indentOf(line) === depth && /^\s*[)\]}]/.test(line))) break;
    end = index + 1;
  }
  return end;
}

/**
 * The function, class or other block whose first line contains `from`, with the comments and decorators above it. With
 * no `from` it is the whole text, and undefined if no line has it.
 */
export function excerptOf(text: string, from?: string): Excerpt | undefined {
  const lines = text.trimEnd().split(/\r?\n/);
  if (from === undefined) return { text: lines.join('\n'), firstLine: 1 };
  const start = lines.findIndex((line) => line.includes(from));
  if (start < 0) return undefined;
  const first = lines.findLastIndex((line, index) => index < start && !isComment(line)) + 1;
  const indent = new RegExp(`^\\s{0,${indentOf(lines[start] ?? '')}}`);
  const block = lines.slice(first, endOf(lines, start)).map((line) => line.replace(indent, ''));
  return { text: block.join('\n'), firstLine: first + 1 };
}
