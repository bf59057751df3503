import type { LessonView, StepView } from '#libs/console-api';
import { CodedError } from '#libs/core';
import type { Lesson, Step } from './lesson.js';
import { withPortsMoved } from './reader/commands.js';
import { readLessons } from './reader/read-lesson.js';
import { SHIPPED_LESSONS } from './sources.js';

const PHASES = ['break', 'observe', 'solution'] as const;

let course: ReturnType<typeof readLessons> | undefined;

/** A shipped lesson's folder is named for its number and its id, as `04-timeouts` is. They are read once, when needed. */
function shipped(): ReturnType<typeof readLessons> {
  if (course) return course;
  const { lessons, broken } = readLessons(SHIPPED_LESSONS);
  const numbered = lessons.map((lesson) => ({
    ...lesson,
    name: parseInt(lesson.id),
    number: parseInt(lesson.id),
    id: lesson.id.replace(/^\d+-/, ''),
  }));
  return (course = { lessons: numbered, broken });
}

/** In the order of their numbers. One that is broken is left out, and `findLesson` says what is wrong with it. */
export const shippedLessons = (): readonly Lesson[] => shipped().lessons;

export function findLesson(number: string): Lesson {
  const { lessons, broken } = shipped();
  const wanted = /^\d+$/.test(number) ? Number(number) : undefined;
  const lesson = lessons.find((each) => each.number === wanted);
  if (lesson) return lesson;
  throw broken.find(({ name }) => parseInt(name) === wanted)?.error ?? unknownLesson(number);
}

export function unknownLesson(name: string, own: readonly string[] = []): CodedError {
  const known = `They go from 1 to ${shippedLessons().at(-1)?.number}.${own.length > 0 ? ` Your own: ${own.join(', ')}.` : ''}`;
  return new CodedError('UNKNOWN_LESSON', `There is no lesson ${JSON.stringify(name.slice(0, 40))}. ${known}`);
}

export function findStep(lesson: Lesson, id: string): Step | undefined {
  return PHASES.flatMap((phase) => lesson[phase].filter((_, index) => id === `${phase}-${index + 1}`))[0];
}

/** The lesson as it reads in a sandbox whose ports are moved by `offset`. */
export function viewOf(lesson: Lesson, offset: number): LessonView {
  const steps = (phase: (typeof PHASES)[number]): StepView[] =>
    lesson[phase].map(({ text, command, run, beside, edit }, index) => ({
      id: `${phase}-${index + 1}`,
      text,
      command: command && withPortsMoved(command, offset),
      canRun: run !== undefined,
      beside,
      edit,
    }));
  const { name, number, title, minutes, idea, predict, task, symptoms, takeaway, further, sources } = lesson;
  return {
    ...{ name, number, title, minutes, idea, files: Object.keys(lesson.files), predict },
    ...{ break: steps('break'), observe: steps('observe'), task, solution: steps('solution') },
    ...{ symptoms, takeaway, further, sources },
  };
}
