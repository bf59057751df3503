import type { LessonView, Progress, StepView } from '#libs/console-api';
import { CodedError } from '#libs/core';
import type { Saved } from './work/progress-file.js';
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
    number: parseInt(lesson.id),
    id: lesson.id.replace(/^\d+-/, ''),
  }));
  return (course = { lessons: numbered, broken });
}

/** In the order of their numbers. One that is broken is left out, and `findLesson` says what is wrong with it. */
export const shippedLessons = (): readonly Lesson[] => shipped().lessons;

export const numberOf = (lesson: Lesson): number => lesson.number ?? 0;

export function findLesson(number: string): Lesson {
  const { lessons, broken } = shipped();
  const wanted = /^\d+$/.test(number) ? Number(number) : undefined;
  const lesson = lessons.find((each) => each.number === wanted);
  if (lesson) return lesson;
  const [shown, last] = [JSON.stringify(number.slice(0, 40)), lessons.at(-1)?.number];
  throw (
    broken.find(({ name }) => parseInt(name) === wanted)?.error ??
    new CodedError('UNKNOWN_LESSON', `There is no lesson ${shown}. They go from 1 to ${last}.`)
  );
}

export function findStep(lesson: Lesson, id: string): Step | undefined {
  return PHASES.flatMap((phase) => lesson[phase].filter((_, index) => id === `${phase}-${index + 1}`))[0];
}

export function progressOf({ passed, current }: Saved): Progress {
  const lessons = shippedLessons().map((lesson) => ({
    number: numberOf(lesson),
    title: lesson.title,
    minutes: lesson.minutes,
    isPassed: passed.includes(lesson.id),
  }));
  return { lessons, current: shippedLessons().find(({ id }) => id === current)?.number };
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
  const { title, minutes, idea, predict, task, symptoms, takeaway, further, sources } = lesson;
  return {
    ...{ number: numberOf(lesson), title, minutes, idea, files: Object.keys(lesson.files), predict },
    ...{ break: steps('break'), observe: steps('observe'), task, solution: steps('solution') },
    ...{ symptoms, takeaway, further, sources },
  };
}
