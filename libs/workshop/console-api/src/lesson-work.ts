// A student's work on one lesson: its files as they are now, and what has been kept of them.
import type { LessonFile, Stamp } from './lessons.js';

export interface WorkFile extends LessonFile {
  /** Changes with the text. A save names the version that it began from. */
  readonly version: string;
}

export interface FileProblem {
  /** Absent if the apps name none of the lesson's files. */
  readonly file?: string;
  readonly line?: number;
  readonly message: string;
}

/** Why a version was kept. The key is part of its folder's name. */
export const KEPT_WHY = {
  left: 'As you left the lesson',
  applied: 'Before Apply',
  restored: 'Before earlier work was brought back',
  overwritten: 'Saved elsewhere, and then saved over',
  unsaved: 'Typed, but not saved',
} as const;

export type KeptWhy = keyof typeof KEPT_WHY;

export interface KeptVersion {
  readonly number: number;
  readonly why: KeptWhy;
  readonly epochMs: number;
  readonly files: readonly string[];
}

export interface Work {
  /** None unless the lesson is on. */
  readonly files: readonly WorkFile[];
  /** Whether they are still as the lesson laid them out. */
  readonly isUntouched: boolean;
  readonly problems: readonly FileProblem[];
  /** The newest first. */
  readonly kept: readonly KeptVersion[];
  readonly stamp: Stamp;
}

export const problemText = ({ file, line, message }: FileProblem): string =>
  file === undefined ? message : `${file}${line === undefined ? '' : `, line ${line}`}: ${message}`;
