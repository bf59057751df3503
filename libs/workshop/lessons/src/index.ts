export { findLesson, LESSONS, progressOf, viewOf } from './course.js';
export { LessonFolder } from './folder.js';
export { Hint } from './hint.js';
export type { Instance, Sandbox } from './lab/sandbox.js';
export { type Visit, visitSchema } from './lab/visit.js';
export type { Diagnosis, Lesson, Step } from './lesson.js';
export { sourceFile } from './sources.js';
export { Workshop } from './workshop.js';
