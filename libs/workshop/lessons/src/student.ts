import { join } from 'node:path';
import { type Clock, sleep } from '#libs/core';
import { LessonError } from './lesson-error.js';
import type { Lesson, Step } from './lesson.js';
import { withPortsMoved } from './reader/commands.js';

/** A lesson measures a live system, so on a busy machine a student may need a second try. */
const PATIENCE_MS = 60_000;
const PAUSE_MS = 500;

type Phase = 'break' | 'observe' | 'solution';
type Blanks = Readonly<Record<string, string>>;

/** A sandbox as a student reaches it. */
export interface StudentDesk {
  readonly clock: Clock;
  /** What was added to every port. */
  readonly offset: number;
  /** Runs `tarmac` with these arguments, to its end. */
  type(words: readonly string[]): Promise<{ readonly code: number | null; readonly output: string }>;
  edit(lesson: Lesson, file: string, change: (text: string) => string): void | Promise<void>;
  /** Hears of each thing that holds, and of each that does not yet. */
  report?(line: string): void;
}

/** Something is not as the lesson says. */
class Miss extends Error {
  constructor(
    message: string,
    readonly isFinal: boolean = false,
  ) {
    super(message);
  }
}

const quote = (output: string): string => output.trimEnd().replace(/^/gm, '    ');
/** The terminal wraps a verdict, and prints advice after a blank line. */
const verdictIn = (output: string): string =>
  /^(?:Passed|Not yet)\.[^]*?(?=\n\n|(?![^]))/m.exec(output)?.[0].replace(/\s+/g, ' ').trim() ?? '';

/** Takes lessons, typing each command and making each edit as the lesson prints it. Throws at the first that is amiss. */
export class Student {
  constructor(private readonly desk: StudentDesk) {}

  /** The check must fail before the solution, and pass after it. Resolves to the lesson as `start` printed it. */
  async take(lesson: Lesson): Promise<string> {
    const { checkShows, symptoms, testWith } = lesson;
    const name = String(lesson.name);
    const { seed, port, ...given } = testWith;
    const blanks: Blanks = { ...given, ...(port && { port: String(Number(port) + this.desk.offset) }) };
    const start = `lesson start ${name}${seed === undefined ? '' : ` --seed ${seed}`}`;
    const printed = await this.patiently(() => this.type(start));
    this.desk.report?.(`ok  tarmac ${start}`);

    // A check sets the student's faults aside, so only an edit makes the start worth a check of its own.
    if (checkShows.atStart ?? [...lesson.break, ...lesson.observe].some(({ edit }) => edit)) {
      await at(lesson, 1, 'Straight after the start', () => this.checkFails(name, checkShows.atStart));
    }
    await this.follow(lesson, 'break', blanks);
    await this.follow(lesson, 'observe', blanks);
    await at(lesson, 1, 'Before the solution', () => this.checkFails(name, checkShows.beforeFix));
    await this.follow(lesson, 'solution', blanks);
    await at(lesson, 1, 'After the solution', () =>
      this.checkPasses(symptoms ? filled(`${name} --where <port> --what <symptom>`, blanks) : name),
    );
    return printed;
  }

  async follow(lesson: Lesson, phase: Phase, blanks: Blanks = {}): Promise<void> {
    for (const step of lesson[phase])
      await at(lesson, step.line, 'In this step', () => this.step(lesson, step, blanks));
  }

  /** Resolves to what the command printed, and throws unless it succeeds. */
  async type(line: string): Promise<string> {
    const { code, output } = await this.desk.type(line.split(' '));
    if (code === 0) return output;
    throw new Miss(`\`tarmac ${line}\` failed:\n${quote(output)}`);
  }

  /** `words` follow `lesson check`. It may take some tries to give that hint, but it must never pass. */
  async checkFails(words: string, hint: RegExp = /./): Promise<void> {
    const verdict = await this.patiently(async () => {
      const said = await this.check(words);
      if (said.startsWith('Passed')) throw new Miss(`the check must fail, and it passed:\n${quote(said)}`, true);
      if (hint.test(said)) return said;
      throw new Miss(`the check's hint must match ${hint}, and it was:\n${quote(said)}`);
    });
    this.desk.report?.(`ok  the check fails: ${verdict}`);
  }

  async checkPasses(words: string): Promise<void> {
    const verdict = await this.patiently(async () => {
      const said = await this.check(words);
      if (said.startsWith('Passed')) return said;
      throw new Miss(`the check must pass, and it did not:\n${quote(said)}`);
    });
    this.desk.report?.(`ok  the check passes: ${verdict}`);
  }

  /** An error, such as a mistake in the check's script, is no verdict. */
  private async check(words: string): Promise<string> {
    const { code, output } = await this.desk.type(['lesson', 'check', ...words.split(' ')]);
    const verdict = verdictIn(output);
    if (verdict.startsWith(code === 0 ? 'Passed' : 'Not yet')) return verdict;
    throw new Miss(`the check gave no verdict:\n${quote(output)}`, true);
  }

  private async step(lesson: Lesson, { edit, command, run, shows }: Step, blanks: Blanks): Promise<void> {
    if (edit) {
      await this.desk.edit(lesson, edit.file, (text) => {
        const parts = text.split(edit.from);
        if (parts.length === 2) return parts.join(edit.to);
        throw new Miss(`${edit.file} must have these lines just once:\n${quote(edit.from)}`);
      });
      this.desk.report?.(`ok  edited ${edit.file}`);
    }
    if (command === undefined) return;
    const line = filled(withPortsMoved(command, this.desk.offset), blanks);
    const attempt = async (pattern: RegExp): Promise<void> => {
      // A command such as `sweep` exits with 1 when it finds the very trouble that the step is about.
      const output = run ? await this.type(line) : (await this.desk.type(line.split(' '))).output;
      if (!pattern.test(output))
        throw new Miss(`\`tarmac ${line}\` must show ${pattern}, and it printed:\n${quote(output)}`);
    };
    await (shows ? this.patiently(() => attempt(shows)) : this.type(line));
    this.desk.report?.(`ok  tarmac ${line}${shows ? ', which shows what it should' : ''}`);
  }

  private async patiently<T>(attempt: () => Promise<T>): Promise<T> {
    const { clock } = this.desk;
    const endMs = clock.nowMs() + PATIENCE_MS;
    for (let isFirst = true; ; isFirst = false) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Miss) || error.isFinal || (!isFirst && clock.nowMs() >= endMs)) throw error;
        if (isFirst) this.desk.report?.(`..  trying again for up to a minute, as ${error.message}`);
      }
      await sleep(clock, PAUSE_MS);
    }
  }
}

function filled(line: string, blanks: Blanks): string {
  return line.replace(/<(\w+)>/g, (blank, name: string) => {
    if (Object.hasOwn(blanks, name)) return blanks[name] ?? '';
    throw new Miss(`nothing fills in ${blank}. Give \`${name}\` a value under \`testWith\`, at the top of the file`);
  });
}

/** Tells the author where in the lesson a miss belongs. */
async function at(lesson: Lesson, line: number, when: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw error instanceof Miss
      ? LessonError.at(join(lesson.folder, 'lesson.md'), line, `${when}, ${error.message}`)
      : error;
  }
}
