import { createInterface } from 'node:readline/promises';
import { Catalogue, LessonFolder, NO_LESSON } from '#libs/lessons';
import type { DataFolder } from '../state/data-folder.js';

/** Says what `reset` would delete of a student's work. Only a person at a terminal is asked, so a script goes on. */
export async function mayDeleteWork(data: DataFolder, isSure: boolean): Promise<boolean> {
  const catalogue = new Catalogue();
  const ids = new LessonFolder(data.lesson).workedOn();
  if (ids.length === 0) return true;
  const lessons = ids.filter((id) => id !== NO_LESSON).map((id) => String(catalogue.nameOf(id) ?? id));
  lessons.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const work = `your work on ${lessons.length === 1 ? 'lesson' : 'lessons'} ${lessons.join(', ')}`;
  const strays = 'the files that were found with no lesson on';
  const all = [lessons.length > 0 && work, ids.includes(NO_LESSON) && strays].filter(Boolean).join(', ');
  console.log(`This deletes ${all}, and your progress. All of it is in ${data.lesson}`);
  if (isSure || !process.stdin.isTTY || !process.stdout.isTTY) return true;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  // Ctrl-C and Ctrl-D end the question with an error.
  const answer = await terminal.question('Delete it? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
