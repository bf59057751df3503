import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Source } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { type Field, ScenarioError, YamlText } from '#libs/load';
import { isScript } from '../check/script-check.js';
import type { Mistake } from '../lesson-error.js';
import type { Lesson } from '../lesson.js';
import { sourceFile } from '../sources.js';
import { namesIn, readText } from './files.js';

export interface FrontMatter extends Pick<Lesson, 'minutes' | 'sources' | 'symptoms' | 'checkShows' | 'testWith'> {
  /** The files of the check, in the order in which they run. */
  readonly check: readonly string[];
}

const USUAL_CHECKS = ['check.yml', 'check.yaml', 'check.json', 'check.ts', 'check.js'];
const MOST_CHECKS = 5;

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** One value stands for a list of one. */
export const itemsOf = (field: Field, most: number): Field[] =>
  Array.isArray(field.value) ? field.list(1, most) : [field];

export function readPattern(field: Field): RegExp {
  const { value } = field;
  if (typeof value !== 'string' && typeof value !== 'number') return field.refuse('a regular expression, in quotes');
  try {
    return new RegExp(String(value));
  } catch (error) {
    throw new ScenarioError(field.path, `cannot be read: ${messageOf(error)}`);
  }
}

function readSource(item: Field, folder: string): Source {
  const given = item.keys('path', 'why', 'from');
  const path = given.path.text();
  if (!/^\w[\w.-]*(\/\w[\w.-]*)*$/.test(path) || !isFile(sourceFile(path, folder)))
    given.path.refuse("the path of a file in the lesson's folder, or in Tarmac's apps/ or libs/");
  const from = given.from.optional()?.text();
  // A later Tarmac may have changed its own files, and a lesson must still open then.
  const isOwn = sourceFile(path, folder) === join(folder, path);
  if (from && isOwn && !readText(join(folder, path)).includes(from)) given.from.refuse(`a text that ${path} has`);
  return { path, why: given.why.text(), from };
}

function readSymptoms(field: Field): Record<string, string> {
  const entries = field.entries().map(([word, meaning]) => {
    if (/^\w[\w-]{0,29}$/.test(word)) return [word, meaning.text()] as const;
    throw new ScenarioError(meaning.path, 'must be one word, as students type it after --what');
  });
  return entries.length > 0 ? Object.fromEntries(entries) : field.refuse('at least one word, with its meaning');
}

function readBlank([name, field]: [string, Field]): [string, string] {
  const isNumber = name === 'seed' || name === 'port' || typeof field.value === 'number';
  return [name, isNumber ? String(field.whole(0, 2 ** 32 - 1)) : field.text()];
}

function readCheck(field: Field, folder: string): string[] {
  const present = namesIn(folder);
  const usual = USUAL_CHECKS.filter((name) => present.includes(name));
  const readName = (item: Field): string =>
    present.find((name) => name === item.value && /\.(ya?ml|json|ts|js)$/.test(name)) ??
    item.refuse("the name of a scenario or a script in the lesson's folder");
  const names = field.optional() ? itemsOf(field, MOST_CHECKS).map(readName) : usual;
  const forgotten = usual.find((name) => !names.includes(name));
  if (names.length === 0)
    throw new ScenarioError(field.path, 'is missing. Put a check.yml or a check.ts beside this file');
  if (forgotten) throw new ScenarioError(field.path, `leaves out ${forgotten}, which would never run`);
  if (names.filter(isScript).length > 1) throw new ScenarioError(field.path, 'may have only one script');
  return names;
}

/** The keys at the top of lesson.md. */
export function readFrontMatter(text: string, folder: string, mistake: Mistake): FrontMatter {
  return new YamlText(text, mistake).read((content) => {
    if (typeof content.value !== 'object' || !content.value)
      throw new Error('Give at least `minutes` here, as in `minutes: 10`');
    const given = content.keys('minutes', 'sources', 'symptoms', 'check', 'checkShows', 'testWith');
    const shows = given.checkShows.optional()?.keys('atStart', 'beforeFix');
    const [atStart, beforeFix] = [shows?.atStart, shows?.beforeFix].map(
      (each) => each?.optional() && readPattern(each),
    );
    const check = readCheck(given.check, folder);
    if (!check.some(isScript)) given.symptoms.optional()?.refuse('left out, as only a script can judge a diagnosis');
    return {
      minutes: given.minutes.whole(1, 240),
      sources: (given.sources.optional()?.list(0, 10) ?? []).map((item) => readSource(item, folder)),
      symptoms: given.symptoms.optional() && readSymptoms(given.symptoms),
      check,
      checkShows: { atStart, beforeFix },
      testWith: Object.fromEntries(given.testWith.optional()?.entries().map(readBlank) ?? []),
    };
  });
}
