import { CodedError } from '#libs/core';
import { findStep } from '../course.js';
import type { LessonFolder } from '../folder.js';
import type { Lesson, Step } from '../lesson.js';
import type { Saved } from './progress-file.js';

/** The lesson's files as they are once all steps up to this one have been followed to the letter. */
function filesAfter(lesson: Lesson, last: Step): Record<string, string> {
  const steps = [...lesson.break, ...lesson.observe, ...lesson.solution];
  const files = { ...lesson.files };
  for (const { edit } of steps.slice(0, steps.indexOf(last) + 1)) {
    if (edit) files[edit.file] = edit.text;
  }
  return files;
}

/**
 * Makes a step's change, whatever the student has done before, and keeps what it replaces. A step of the solution sets
 * all files, since any other, and any that was added, could undo it. Returns the new value of `laid`.
 */
export function applyStep(folder: LessonFolder, saved: Saved, lesson: Lesson, stepId: string): string | undefined {
  const step = findStep(lesson, stepId);
  if (!step?.edit) throw new CodedError('UNKNOWN_STEP', 'The lesson has no such step to apply.');
  if (lesson.solution.includes(step)) {
    folder.putAway(saved, 'applied');
    return folder.lay(filesAfter(lesson, step));
  }
  const { file, text } = step.edit;
  const wasUntouched = folder.isUntouched(saved);
  folder.keepCopy(saved, 'applied');
  const mark = folder.lay({ [file]: text });
  return wasUntouched ? mark : saved.laid;
}
