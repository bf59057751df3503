// The browser imports this too, so nothing here may need Node.
export type * from './details.js';
export * from './glossary.js';
export * from './incident.js';
export * from './lesson-work.js';
export type * from './lessons.js';
export * from './links.js';
export type * from './load.js';
export * from './logs.js';
export * from './names.js';
export * from './recording.js';
export type * from './runs.js';
export type * from './snapshot.js';
export * from './terms.js';
export * from './times.js';
export * from './tour.js';
export * from './command-line.js';
export type * from './tuning.js';
export type * from './vitals.js';
