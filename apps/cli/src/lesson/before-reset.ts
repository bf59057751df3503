import { createInterface } from 'node:readline/promises';
import { Catalogue, LessonFolder } from '#libs/lessons';
import type { DataFolder } from '../state/data-folder.js';

/** Says what `reset` would delete of a student's work. Only a person at a terminal is asked, so a script goes on. */
export async function mayDeleteWork(data: DataFolder, isSure: boolean): Promise<boolean> {
  const catalogue = new Catalogue();
  const lessons = new LessonFolder(data.lesson).workedOn().map((id) => String(catalogue.nameOf(id) ?? id));
  lessons.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (lessons.length === 0) return true;
  const work = `your work on ${lessons.length === 1 ? 'lesson' : 'lessons'} ${lessons.join(', ')}`;
  console.log(`This deletes ${work}, and your progress. All of it is in ${data.lesson}`);
  if (isSure || !process.stdin.isTTY || !process.stdout.isTTY) return true;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  // Ctrl-C and Ctrl-D end the question with an error.
  const answer = await terminal.question('Delete it? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
