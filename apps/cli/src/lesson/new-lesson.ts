import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CodedError } from '#libs/core';
import { lessonNameProblem } from '#libs/lessons';
import type { Place } from '../control/place.js';
import { needCheckoutUnderCompose, shown, writeNewFiles } from '../new/new.js';
import { render } from '../new/render.js';

const FILES = [
  'check.yml',
  'start/config/gateway.yml',
  'start/services/weather.mjs',
  'solution/config/gateway.yml',
  'lesson.md',
];

/** `tarmac lesson new`: a small lesson that works, for its author to change. */
export function newLesson(name: string, place: Place): void {
  needCheckoutUnderCompose('lesson new');
  const folder = join(place.ownLessons, name);
  const problem = lessonNameProblem(name) ?? (existsSync(folder) ? `${shown(folder)} is there already` : undefined);
  if (problem) throw new CodedError('BAD_NAME', `${problem}. Nothing was changed.`);
  const files = new Map(FILES.map((file) => [join(folder, file), render(`lesson/${file}`, { name })]));
  writeNewFiles(files, 'lesson');

  console.log(`Made the lesson ${name}:\n`);
  for (const path of [...files.keys()].sort()) console.log(`  ${shown(path)}`);
  console.log(`\nIt works as it is. Begin with ${shown(join(folder, 'lesson.md'))}. With the sandbox up:\n`);
  console.log(`  To take it:  ${place.command(`lesson start ${name}`)}`);
  console.log(`  To test it:  ${place.command(`lesson test ${name}`)}`);
  console.log(`  The console: ${place.console}/#/lessons/${name}`);
}
