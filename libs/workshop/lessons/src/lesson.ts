import type { Edit, LessonFile, LessonView } from '#libs/console-api';
import type { Lab } from './lab/lab.js';
import type { FaultKeys } from './lab/sandbox.js';
import type { Visit } from './lab/visit.js';
import type { Diagnosis, Notes, Sweep } from './script.js';

export type { Diagnosis, Notes };

/** What a step's command does. A port is the app's usual one, and is moved by the sandbox's offset. */
export type Action =
  | { readonly visit: Visit }
  | { readonly fault: FaultKeys }
  | { readonly sweep: Sweep }
  | { readonly clear: 'faults' }
  | { readonly command: 'kill' | 'stop' | 'start'; readonly app: string; readonly port?: number };

export interface Step {
  /** Where it begins in lesson.md. */
  readonly line: number;
  readonly text: string;
  /** The words after `tarmac`, with the usual ports. */
  readonly command?: string;
  /** Absent if the student has to type the command, such as one with a blank like `<port>`. */
  readonly run?: Action;
  /** What the text says that the command prints. `tarmac lesson test` holds the lesson to it. */
  readonly shows?: RegExp;
  readonly beside?: readonly string[];
  readonly edit?: Edit;
}

/** A lesson's folder, read. The texts are those of its view. */
export interface Lesson extends Omit<LessonView, 'files' | 'break' | 'observe' | 'solution'> {
  /** Progress is stored under it, so it never changes. */
  readonly id: string;
  readonly folder: string;
  /** The starting files, by path. Those in `config/` outrank the sandbox's own. `<filters>` becomes a path. */
  readonly files: Readonly<Record<string, string>>;
  readonly break: readonly Step[];
  readonly observe: readonly Step[];
  readonly solution: readonly Step[];
  /** What the check's hint must say straight after the start, and after the steps that break and observe. */
  readonly checkShows: { readonly atStart?: RegExp; readonly beforeFix?: RegExp };
  /** For `tarmac lesson test`: the `seed` to start with, and what a student would put in each blank, such as `<port>`. */
  readonly testWith: Readonly<Record<string, string>>;
  /** Throws a `LessonError` for a mistake in what reading leaves unopened: scenarios, the script, and settings. */
  verify(): Promise<void>;
  prepare(lab: Lab, seed: number): Promise<Notes>;
  /** Undoes `prepare`, even one that got only half way. */
  cleanUp(lab: Lab): Promise<void>;
  /**
   * Says what it saw, or throws a `Hint`. It begins with no listed fault on, and adds those that it needs. `work` is
   * the lesson's files as the student has them.
   */
  check(lab: Lab, diagnosis: Diagnosis, notes: Notes, work: readonly LessonFile[]): Promise<string>;
}
