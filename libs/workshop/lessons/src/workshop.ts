import { randomInt } from 'node:crypto';
import type { LessonFile, Output, Progress, Verdict } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { perform } from './actions.js';
import { findStep, numberOf, progressOf, shippedLessons } from './course.js';
import { type LessonFolder, NOTHING_SAVED, type Saved } from './folder.js';
import { Hint, need } from './hint.js';
import { Lab } from './lab/lab.js';
import type { Sandbox } from './lab/sandbox.js';
import type { Visit } from './lab/visit.js';
import type { Diagnosis, Lesson } from './lesson.js';

const NO_FOLDER =
  'This lesson changes settings, which needs a sandbox from `tarmac up` or Compose. Here you can read every lesson, and start the mystery incident.';

/** Runs one lesson at a time on a sandbox. What it cannot do just now, it throws as a `Hint`. */
export class Workshop {
  private readonly lab: Lab;
  private saved: Saved;
  private busyWith: string | undefined;

  /** Without a folder, only lessons that have no files can start, and progress lasts as long as this object. */
  constructor(
    private readonly sandbox: Sandbox,
    private readonly folder?: LessonFolder,
  ) {
    this.lab = new Lab(sandbox);
    this.saved = folder?.load() ?? NOTHING_SAVED;
  }

  get progress(): Progress {
    return { ...progressOf(this.saved), folder: this.folder?.path };
  }

  /** Heals the sandbox and lays out the lesson's files afresh, also if it is on already. */
  start(lesson: Lesson, seed: number = randomInt(1_000_000)): Promise<Progress> {
    return this.alone('A lesson is being started', async () => {
      need(this.folder ?? Object.keys(lesson.files).length === 0, NO_FOLDER);
      await lesson.verify();
      await this.clearAway();
      this.remember({ current: lesson.id });
      try {
        this.folder?.lay(lesson.files);
        await this.lab.refreshSettings();
        await this.lab.livePage((seen) => `The lesson cannot start until the flight page is well. It gave: ${seen}`);
        this.remember({ notes: await lesson.prepare(this.lab, seed) });
      } catch (error) {
        await this.clearAway().catch(() => {});
        throw error;
      }
      return this.progress;
    });
  }

  stop(): Promise<Progress> {
    return this.alone('The lesson is being ended', async () => {
      await this.clearAway();
      await this.lab.refreshSettings();
      return this.progress;
    });
  }

  /** The student's faults are set aside meanwhile, so that neither healing nor more trouble changes the verdict. */
  check(lesson: Lesson, diagnosis: Diagnosis): Promise<Verdict> {
    return this.alone('A check is running', async () => {
      let setAside: object[] = [];
      try {
        this.needOn(lesson);
        await this.lab.refreshSettings();
        setAside = await this.sandbox.clearFaults();
        const message = await lesson.check(this.lab, diagnosis, this.saved.notes, this.files(lesson));
        this.remember({ passed: [...new Set([...this.saved.passed, lesson.id])] });
        return { passed: true, message };
      } catch (error) {
        if (error instanceof Hint) return { passed: false, message: error.message };
        throw error;
      } finally {
        // The instance that one was aimed at may have gone.
        for (const fault of setAside) await this.sandbox.addFault(fault).catch(() => {});
      }
    });
  }

  visit(visit: Visit): Promise<Output> {
    return this.alone('Requests are being sent', () => perform(this.lab, { visit }));
  }

  run(lesson: Lesson, stepId: string): Promise<Output> {
    return this.alone('A step is running', () => {
      const action = findStep(lesson, stepId)?.run;
      if (!action) throw new CodedError('UNKNOWN_STEP', 'The lesson has no such step to run.');
      this.needOn(lesson);
      return perform(this.lab, action);
    });
  }

  files(lesson: Lesson): LessonFile[] {
    const names = lesson === this.current ? Object.keys(lesson.files) : [];
    return names.flatMap((name) => this.folder?.read(name) ?? []);
  }

  /** Only a file that the lesson came with. It is kept even if the apps refuse it; `problems` then says why. */
  async save(lesson: Lesson, { name, text }: LessonFile): Promise<{ problems: string[] }> {
    this.needOn(lesson);
    if (!Object.hasOwn(lesson.files, name)) throw new CodedError('UNKNOWN_FILE', 'The lesson has no such file.');
    this.folder?.write(name, text);
    try {
      await this.lab.refreshSettings();
      return { problems: [] };
    } catch (error) {
      if (error instanceof Hint) return { problems: [error.message] };
      throw error;
    }
  }

  private get current(): Lesson | undefined {
    return shippedLessons().find(({ id }) => id === this.saved.current);
  }

  private needOn(lesson: Lesson): void {
    const number = numberOf(lesson);
    need(lesson === this.current, `Lesson ${number} is not on. \`tarmac lesson start ${number}\` starts it.`);
  }

  /** The files go first: an app that is down may be unable to start with them. */
  private async clearAway(): Promise<void> {
    this.folder?.empty();
    await this.sandbox.heal();
    const { current, abandoned } = this.saved;
    await shippedLessons()
      .find(({ id }) => id === (current ?? abandoned))
      ?.cleanUp(this.lab);
    this.remember({ current: undefined, abandoned: undefined, notes: {} });
  }

  private remember(change: Partial<Saved>): void {
    this.saved = { ...this.saved, ...change };
    this.folder?.save(this.saved);
  }

  private async alone<T>(what: string, work: () => Promise<T>): Promise<T> {
    need(this.busyWith === undefined, `${this.busyWith}. Try again in a few seconds.`);
    this.busyWith = what;
    try {
      return await work();
    } finally {
      this.busyWith = undefined;
    }
  }
}
