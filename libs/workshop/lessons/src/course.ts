import type { LessonView, Progress, StepView } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { commandOf } from './actions.js';
import type { Saved } from './folder.js';
import type { Lesson, Step } from './lesson.js';
import { balancing } from './lessons/balancing.js';
import { breakers } from './lessons/breakers.js';
import { config } from './lessons/config.js';
import { discovery } from './lessons/discovery.js';
import { fallbacks } from './lessons/fallbacks.js';
import { filters } from './lessons/filters.js';
import { mystery } from './lessons/mystery.js';
import { rateLimits } from './lessons/rate-limits.js';
import { retries } from './lessons/retries.js';
import { routes } from './lessons/routes.js';
import { timeouts } from './lessons/timeouts.js';
import { tracing } from './lessons/tracing.js';

/** A lesson's number is its place here, from 1. New ones go at the end. */
export const LESSONS: readonly Lesson[] = [
  config,
  discovery,
  balancing,
  timeouts,
  breakers,
  fallbacks,
  retries,
  routes,
  filters,
  rateLimits,
  tracing,
  mystery,
];

const PHASES = ['break', 'observe', 'solution'] as const;

export const numberOf = (lesson: Lesson): number => LESSONS.indexOf(lesson) + 1;

export function findLesson(number: string): Lesson {
  const lesson = /^\d+$/.test(number) ? LESSONS[Number(number) - 1] : undefined;
  if (lesson) return lesson;
  const shown = JSON.stringify(number.slice(0, 40));
  throw new CodedError('UNKNOWN_LESSON', `There is no lesson ${shown}. They go from 1 to ${LESSONS.length}.`);
}

export function findStep(lesson: Lesson, id: string): Step | undefined {
  return PHASES.flatMap((phase) => lesson[phase].filter((_, index) => id === `${phase}-${index + 1}`))[0];
}

export function progressOf({ passed, current }: Saved): Progress {
  const lessons = LESSONS.map(({ id, title, minutes }, index) => ({
    number: index + 1,
    title,
    minutes,
    isPassed: passed.includes(id),
  }));
  return { lessons, current: LESSONS.findIndex(({ id }) => id === current) + 1 || undefined };
}

/** The lesson as it reads in a sandbox whose ports are moved by `offset`. */
export function viewOf(lesson: Lesson, offset: number): LessonView {
  const steps = (phase: (typeof PHASES)[number]): StepView[] =>
    lesson[phase].map(({ text, run, template, edit }, index) => ({
      id: `${phase}-${index + 1}`,
      text,
      command: run ? commandOf(run, offset).join(' ') : template,
      canRun: run !== undefined,
      edit,
    }));
  const { title, minutes, idea, predict, task, symptoms, takeaway, further, sources } = lesson;
  return {
    ...{ number: numberOf(lesson), title, minutes, idea, files: Object.keys(lesson.files), predict },
    ...{ break: steps('break'), observe: steps('observe'), task, solution: steps('solution') },
    ...{ symptoms, takeaway, further, sources },
  };
}
