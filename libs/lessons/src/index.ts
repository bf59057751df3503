export { findLesson, lessonRows, LESSONS, viewOf } from './course.js';
export { LessonFolder } from './folder.js';
export type { Instance, Sandbox } from './lab/sandbox.js';
export { type Visit, visitSchema } from './lab/visit.js';
export { type Diagnosis, Hint, type Lesson, type Step } from './lesson.js';
export { sourceFile } from './sources.js';
export type * from './view.js';
export { Workshop } from './workshop.js';
