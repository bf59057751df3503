import { join } from 'node:path';
import type { Edit, LessonView, StepView } from '#libs/console-api';
import { CodedError } from '#libs/core';
import type { Place } from '../control/place.js';
import { markdownText } from './markdown-text.js';

const WIDTH = 100;
const INDENT = '     ';

/** Wraps a text. `lead` begins its first line, and the others are indented as far. */
export function paragraph(text: string, lead: string = ''): string {
  return markdownText(text, Math.min(WIDTH, Math.max(40, (process.stdout.columns || WIDTH) - 1)), lead);
}

/** The files of a sandbox that was named by its console may be anywhere, such as in a volume. */
const fileAt = (file: string, place: Place): string =>
  place.isRemote ? `${file}, in the console` : join(place.data.lesson, file);

function editText({ file, from, to }: Edit, place: Place): string[] {
  const lines = (verb: string, text: string): string[] => [verb, ...text.split('\n').map((line) => `  |${line}`)];
  const change = to.startsWith(`${from}\n`)
    ? [...lines('below', from), ...lines('add', to.slice(from.length + 1))]
    : to === ''
      ? lines('delete', from)
      : [...lines('replace', from), ...lines('with', to)];
  return [`In ${fileAt(file, place)}`, ...change].map((line) => INDENT + line);
}

function stepsText(steps: readonly StepView[], place: Place): string[] {
  return steps.map(({ text, command, edit }, index) =>
    [
      paragraph(place.spell(text), `  ${index + 1}. `),
      ...(command === undefined ? [] : [`${INDENT}$ ${place.command(command)}`]),
      ...(edit ? editText(edit, place) : []),
    ].join('\n'),
  );
}

const letter = (index: number): string => String.fromCharCode(97 + index);
const indented = (text: string): string => paragraph(text, '  ');
export const section = (title: string, blocks: readonly string[]): string =>
  `${title.toUpperCase()}\n${blocks.join('\n\n')}`;

/** The index of the option that has this letter. */
export function optionOf({ predict }: LessonView, guess: string): number {
  const letters = predict.options.map((_, index) => letter(index));
  const index = letters.indexOf(guess.toLowerCase());
  if (index >= 0) return index;
  const given = JSON.stringify(guess.slice(0, 40));
  throw new CodedError('UNKNOWN_OPTION', `--guess is ${given}, but must be one of ${letters.join(', ')}.`);
}

/** What is told once the lesson is passed. */
export function debrief({ predict, takeaway, further }: LessonView, place: Place, guess?: number): string {
  const { question, options, answer, because } = predict;
  const option = (index: number): string => `${letter(index)}) ${options[index]}.`;
  const judged =
    guess === undefined
      ? []
      : [`Your prediction was ${guess === answer ? 'right.' : `wrong. You chose ${option(guess)}`}`];
  return [
    section('The answer', [question, ...judged, `${option(answer)} ${because}`].map(indented)),
    section('To remember', [indented(takeaway)]),
    section('If you have time', [indented(place.spell(further))]),
  ].join('\n\n');
}

export function lessonText(lesson: LessonView, place: Place, withAnswers: boolean): string {
  const { name, predict, symptoms } = lesson;
  const check = `lesson check ${name}${symptoms ? ' --where <port> --what <symptom>' : ''}`;
  const list = (items: readonly string[]): string[] => (items.length === 0 ? [] : [items.join('\n')]);
  const files = lesson.files.map((file) => `  ${fileAt(file, place)}`);
  return [
    [
      `Lesson ${name}: ${lesson.title} (${lesson.minutes} min)`,
      `Names of views and switches are the console's: ${place.console}/#/lessons/${name}`,
      `For a word that you do not know: ${place.command('lesson glossary')}`,
    ].join('\n'),
    ...lesson.idea.map((text) => paragraph(text)),
    ...(files.length > 0 ? [section('Your files', list(files))] : []),
    section('Predict', [
      indented(`${predict.question} Decide before you read on, and note the letter.`),
      ...list(predict.options.map((option, index) => paragraph(option, `    ${letter(index)}) `))),
    ]),
    section('Break', stepsText(lesson.break, place)),
    section('Observe', stepsText(lesson.observe, place)),
    section('Fix', [
      ...lesson.task.map((text) => indented(place.spell(text))),
      ...list(Object.entries(symptoms ?? {}).map(([word, meaning]) => `    ${word.padEnd(10)}${meaning}`)),
    ]),
    ...(withAnswers ? [section('A solution', stepsText(lesson.solution, place))] : []),
    section('Check', [
      `${INDENT}$ ${place.command(check)}`,
      indented('Add `--guess` and your letter, as in `--guess a`, to hear whether your prediction was right.'),
    ]),
    ...(withAnswers ? [debrief(lesson, place)] : []),
  ].join('\n\n');
}
