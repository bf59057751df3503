import type { Figures } from '../engine/tally.js';
import type { Expectation, Stage } from '../shared/scenario.js';

export interface Verdict extends Expectation {
  /** Null if there was nothing to measure, which never holds. */
  readonly actual: number | null;
  readonly held: boolean;
}

/** Something that the scenario did to the sandbox. `untilMs` is when its effect ended, if it had a lasting one. */
export interface Moment {
  readonly atMs: number;
  readonly untilMs?: number;
  readonly text: string;
}

/** The pages that were due in one step of time. */
export interface Step extends Figures {
  readonly atMs: number;
  readonly forMs: number;
}

/** One run of a scenario. `tarmac load --json` prints it, so fields may be added but not changed. */
export interface RunResult {
  readonly protection: 'on' | 'off';
  readonly startedAt: string;
  readonly passed: boolean;
  readonly interrupted: boolean;
  /** What kept the run from going as declared, or the sandbox from healing. Any of them fails the run. */
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
  readonly expectations: readonly Verdict[];
  readonly totals: Figures;
  /** The failed pages, counted by cause. */
  readonly failures: Readonly<Record<string, number>>;
  readonly openedBreakers: readonly string[];
  readonly stages: readonly (Stage & Figures)[];
  readonly events: readonly Moment[];
  readonly timeline: readonly Step[];
}

export function judge(expectation: Expectation, figures: Figures): Verdict {
  const { measure, atLeast = -Infinity, atMost = Infinity } = expectation;
  const actual = figures[measure];
  return { ...expectation, actual, held: actual !== null && actual >= atLeast && actual <= atMost };
}
