import type { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { messageOf } from '#libs/core';

const MOST_CHARACTERS = 500;

/** What is wrong with a script, and where: in its own file, or in one that it imports. */
export class Mistake extends Error {
  constructor(
    message: string,
    readonly file: string,
    readonly line?: number,
  ) {
    super(message.slice(0, MOST_CHARACTERS));
  }
}

/** A script may throw one object again and again, and its stack must be corrected only once. */
const located = new WeakMap<Error, Mistake>();

/** Finds the line that the user wrote behind an error. Its stack is corrected too, since that goes to the log. */
export function locate(error: unknown, map: SourceMap, file: string): Mistake {
  if (!(error instanceof Error)) return new Mistake(`It threw ${messageOf(error)}`, file);
  const known = located.get(error);
  if (known) return known;
  const frames = new RegExp(`${file.replace(/[^\w]/g, '\\$&')}:(\\d+):(\\d+)`, 'g');
  const message = `${error.name}: ${error.message}`;
  let innermost: Mistake | undefined;
  const stack = error.stack?.replace(frames, (frame, line: string, column: string) => {
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!('originalLine' in entry) || entry.generatedLine !== Number(line) - 1) return frame;
    const source = resolve(dirname(file), decodeURIComponent(entry.originalSource));
    innermost ??= new Mistake(message, source, entry.originalLine + 1);
    return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
  Reflect.set(error, 'stack', stack);
  located.set(error, (innermost ??= new Mistake(message, file)));
  return innermost;
}
