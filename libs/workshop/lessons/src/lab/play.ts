import { join } from 'node:path';
import { timeText } from '#libs/core';
import { measureText, type Progress } from '#libs/load';
import { playScenario, readCheckScenario } from '../check/scenario-check.js';
import { need } from '../hint.js';
import { namesIn } from '../reader/files.js';
import type { Lab } from './lab.js';

function lineOf(progress: Progress): string[] {
  if (progress.type !== 'event' && progress.type !== 'step') return [];
  const time = `${Math.round(progress.atMs / 1000)} s`.padStart(5);
  if (progress.type === 'event') return [`${time}  >>> ${progress.text}`];
  const { pages, failed, p50 } = progress.figures;
  const answers = `${measureText('failed', failed).padStart(5)} failed, after ${timeText(p50 ?? 0)}`;
  return [`${time}  ${pages === 0 ? 'no answer came' : answers}`];
}

/** Runs a scenario of a lesson's folder, and tells how its requests fared in each second. It judges nothing. */
export async function playLessonScenario(lab: Lab, folder: string | undefined, name: string): Promise<string[]> {
  need(folder, '`--scenario` names a file of the lesson that is on, and none is.');
  need(namesIn(folder).includes(name), `The lesson that is on has no file ${name}.`);
  const lines = ['The requests that ended in each second (share that failed, median time):'];
  const scenario = await readCheckScenario(join(folder, name));
  const { problems, warnings } = await playScenario(lab, scenario, (progress) => lines.push(...lineOf(progress)));
  return [...lines, ...warnings, ...problems];
}
