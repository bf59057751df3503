// What the terminal and the page are given of the lessons.
// Every text is Markdown, in which **stars** mark a name on the screen. A list of texts has one for each block.

export interface Edit {
  /** Its path in the lesson's folder. */
  readonly file: string;
  readonly from: string;
  readonly to: string;
  /** The whole file after this step, for a student who has followed every step. */
  readonly text: string;
}

export interface StepView {
  /** Names it to `Workshop.run`. */
  readonly id: string;
  readonly text: string;
  /** What follows `tarmac`. No word needs quotes in any shell. */
  readonly command?: string;
  /** False while the command has blanks for the student to fill in. */
  readonly canRun: boolean;
  /** What to show beside it: `map`, `load`, `timeline`, `page`, or a breaker's card as `frontend -> cost-service`. */
  readonly beside?: readonly string[];
  readonly edit?: Edit;
}

export interface Prediction {
  readonly question: string;
  readonly options: readonly string[];
  /** The index of the right option. */
  readonly answer: number;
  readonly because: string;
}

export interface Source {
  readonly path: string;
  readonly why: string;
  /** A text in the first line of the part to show. */
  readonly from?: string;
}

/** The part of a source that a lesson shows. */
export interface Excerpt {
  readonly text: string;
  readonly firstLine: number;
}

/** What commands and addresses call a lesson: a shipped one's number, or the folder of one of the user's own. */
export type LessonName = number | string;

export interface LessonView {
  readonly name: LessonName;
  /** Only a shipped lesson has one. */
  readonly number?: number;
  readonly title: string;
  readonly minutes: number;
  readonly idea: readonly string[];
  readonly files: readonly string[];
  readonly predict: Prediction;
  readonly break: readonly StepView[];
  readonly observe: readonly StepView[];
  readonly task: readonly string[];
  readonly solution: readonly StepView[];
  /** If the check wants a diagnosis: the words for what may be wrong, each with its meaning. */
  readonly symptoms?: Readonly<Record<string, string>>;
  readonly takeaway: string;
  readonly further: string;
  readonly sources: readonly Source[];
}

export interface LessonRow extends Pick<LessonView, 'name' | 'number' | 'title' | 'minutes'> {
  readonly isPassed: boolean;
}

export interface Progress {
  readonly lessons: readonly LessonRow[];
  /** What is wrong with each of the user's lessons that cannot be listed. */
  readonly broken: readonly string[];
  /** The lesson that is on, and the seed that it was started with. */
  readonly current?: LessonName;
  readonly seed?: number;
  /** What was added to every port. */
  readonly offset?: number;
  /** Where its files are. A sandbox that `tarmac up` did not start has no such folder. */
  readonly folder?: string;
  /** What has been set aside there, such as a damaged progress file. */
  readonly notices?: readonly string[];
}

/** What an output or a verdict was true of. */
export interface Stamp {
  readonly files: string;
  /** Changes with each heal, and each start of the console. */
  readonly sandbox: string;
}

export interface Verdict {
  readonly stamp?: Stamp;
  readonly passed: boolean;
  /** What was seen if it passed, and otherwise a hint. */
  readonly message: string;
}

export interface Output {
  readonly lines: readonly string[];
  readonly traceId?: string;
  readonly stamp?: Stamp;
}

export interface LessonFile {
  readonly name: string;
  readonly text: string;
}
