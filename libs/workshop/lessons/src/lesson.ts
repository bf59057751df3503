import type { Edit, LessonView } from '#libs/console-api';
import type { Lab } from './lab/lab.js';
import type { FaultKeys } from './lab/sandbox.js';
import type { Visit } from './lab/visit.js';

/** A `tarmac` command. A port is the app's usual one, and is moved by the sandbox's offset. */
export type Action =
  | { readonly visit: Visit }
  | { readonly fault: FaultKeys }
  | { readonly clear: 'faults' }
  | { readonly command: 'kill' | 'start'; readonly app: string; readonly port: number };

export interface Step {
  readonly text: string;
  readonly run?: Action;
  /** In place of `run`: a command with blanks such as `<port>`. */
  readonly template?: string;
  /** What the text says that the command prints. The tests hold the lesson to it. */
  readonly shows?: RegExp;
  readonly edit?: Edit;
}

export interface Diagnosis {
  /** An instance's port or address. */
  readonly where?: string;
  readonly what?: string;
}

/** What a lesson's `prepare` wants its `check` to know. It outlasts a restart of the console. */
export type Notes = Readonly<Record<string, string>>;

/** The texts are those of its view. */
export interface Lesson extends Omit<LessonView, 'number' | 'files' | 'break' | 'observe' | 'solution'> {
  /** Progress is stored under it, so it never changes. */
  readonly id: string;
  /** By path in the lesson's folder. Those in `config/` outrank the sandbox's own. `<filters>` becomes a path. */
  readonly files: Readonly<Record<string, string>>;
  readonly break: readonly Step[];
  readonly observe: readonly Step[];
  readonly solution: readonly Step[];
  prepare?(lab: Lab, seed: number): Promise<Notes>;
  /** Undoes `prepare`, even one that got only half way. */
  cleanUp?(lab: Lab): Promise<void>;
  /** Says what it saw, or throws a `Hint`. It begins with no listed fault on, and adds those that it needs. */
  check(lab: Lab, diagnosis: Diagnosis, notes: Notes): Promise<string>;
}
