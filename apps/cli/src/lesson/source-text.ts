import type { Excerpt, Source } from '#libs/console-api';
import { paragraph } from './lesson-text.js';

/** What a source is there for and where it is, and with `excerpt` its numbered lines. */
export function sourceText({ path, why }: Source, excerpt?: Excerpt): string {
  const lines = excerpt?.text
    .split('\n')
    .map((line, index) => `${String(excerpt.firstLine + index).padStart(6)}  ${line}`);
  // A user's file must not be able to send the terminal commands.
  const code = lines?.map((line) => line.replace(/[^\P{Cc}\t]/gu, ' ').trimEnd()) ?? [];
  return [paragraph(why, '  '), `    ${path}`, ...code].join('\n');
}
