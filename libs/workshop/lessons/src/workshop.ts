import { randomInt, randomUUID } from 'node:crypto';
import {
  type Output,
  problemText,
  type Progress,
  type Stamp,
  type Verdict,
  type Work,
  type WorkFile,
} from '#libs/console-api';
import { CodedError, messageOf } from '#libs/core';
import { perform } from './actions.js';
import { Catalogue } from './catalogue.js';
import { findStep } from './course.js';
import type { LessonFolder } from './folder.js';
import { asText, Hint, need } from './hint.js';
import { Lab } from './lab/lab.js';
import type { Sandbox } from './lab/sandbox.js';
import type { Visit } from './lab/visit.js';
import { LessonError } from './lesson-error.js';
import type { Action, Diagnosis, Lesson } from './lesson.js';
import { Resumption, runsOf } from './resumption.js';
import { applyStep } from './work/apply.js';
import { NO_LESSON_ON, NOTHING_SAVED, type Saved } from './work/progress-file.js';
import { type Draft, type Saving, Workbench } from './work/workbench.js';

const NO_FOLDER =
  'This lesson changes settings, which needs a sandbox from `tarmac up` or Compose. Here you can read every lesson, and start the mystery incident.';

/** A verdict is Markdown, and a student's own error must not be read as such. */
const asCode = (text: string): string => `\`${text.replaceAll('`', "'").replace(/\s*\n\s*/g, ' ')}\``;

const randomSeed = (): number => randomInt(1_000_000);

/** Runs one lesson at a time on a sandbox. What it cannot do just now, it throws as a `Hint`. */
export class Workshop {
  private readonly lab: Lab;
  private readonly bench: Workbench | undefined;
  private readonly resumption: Resumption | undefined;
  private readonly id = randomUUID();
  private saved: Saved;
  private leftBehind: string | undefined;
  private busyWith: string | undefined;

  /** Without a folder, only lessons that have no files can start, and progress lasts as long as this object. */
  constructor(
    private readonly sandbox: Sandbox,
    private readonly folder?: LessonFolder,
    private readonly catalogue: Catalogue = new Catalogue(),
  ) {
    this.lab = new Lab(sandbox);
    this.bench = folder && new Workbench(folder, this.lab);
    this.saved = folder?.load() ?? NOTHING_SAVED;
    const { current, prepared } = this.saved;
    if (current) this.resumption = new Resumption(this.lab, prepared?.runs ?? [], () => this.prepareAgain());
  }

  get progress(): Progress {
    const notices = [this.leftBehind ?? [], this.folder?.notices() ?? []].flat();
    return {
      ...this.catalogue.progressOf(this.saved),
      seed: this.saved.prepared?.seed,
      offset: this.sandbox.offset,
      folder: this.folder?.path,
      notices,
    };
  }

  /** Heals the sandbox and lays out the lesson's files afresh, also if it is on already. Any work is kept. */
  start(lesson: Lesson, seed: number = randomSeed()): Promise<Progress> {
    return this.alone('A lesson is being started', async () => {
      need(this.folder ?? Object.keys(lesson.files).length === 0, NO_FOLDER);
      await lesson.verify();
      await this.clearAway();
      this.remember({ current: lesson.id });
      try {
        this.remember({ laid: this.folder?.lay(lesson.files) });
        await this.lab.refreshSettings();
        await this.lab.livePage((seen) => `The lesson cannot start until the flight page is well. It gave: ${seen}`);
        await this.prepare(lesson, seed);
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
  check(lesson: Lesson, diagnosis: Diagnosis, isDryRun: boolean = false): Promise<Verdict> {
    return this.experiment('A check is running', async () => {
      let setAside: object[] = [];
      try {
        this.needOn(lesson);
        await this.lab.refreshSettings().catch((error: unknown) => {
          throw error instanceof Hint ? new Hint(asText(error.message)) : error;
        });
        const [unloadable] = await this.filterErrors(true);
        if (unloadable) throw new Hint(unloadable);
        setAside = await this.sandbox.clearFaults();
        const message = await lesson.check(this.lab, diagnosis, this.saved.notes, this.files(lesson));
        const { passed, prepared } = this.saved;
        this.remember({
          passed: isDryRun ? passed : [...new Set([...passed, lesson.id])],
          prepared: prepared && { ...prepared, isSolved: true },
        });
        return { passed: true, message };
      } catch (error) {
        if (!(error instanceof Hint)) throw error;
        // A hint can only guess from the replies, and a filter's own error tells the cause.
        const [cause] = lesson.id === this.saved.current ? await this.filterErrors() : [];
        return { passed: false, message: cause ? asCode(cause) : error.message };
      } finally {
        // The instance that one was aimed at may have gone.
        for (const fault of setAside) await this.sandbox.addFault(fault).catch(() => {});
      }
    });
  }

  visit(visit: Visit): Promise<Output> {
    return this.experiment('Requests are being sent', () => this.perform({ visit }));
  }

  run(lesson: Lesson, stepId: string): Promise<Output> {
    return this.experiment('A step is running', () => {
      const action = findStep(lesson, stepId)?.run;
      if (!action) throw new CodedError('UNKNOWN_STEP', 'The lesson has no such step to run.');
      this.needOn(lesson);
      return this.perform(action);
    });
  }

  files(lesson: Lesson): WorkFile[] {
    return (lesson.id === this.saved.current && this.bench?.files(lesson)) || [];
  }

  async work(lesson: Lesson): Promise<Work> {
    const mayAsk = this.busyWith === undefined && !this.resumption?.isWaitingForApps;
    const problems = (lesson.id === this.saved.current && (await this.bench?.problems(mayAsk))) || [];
    const kept = this.folder?.shelfOf(lesson.id).list() ?? [];
    const isUntouched = this.folder?.isUntouched(this.saved) ?? true;
    return { files: this.files(lesson), isUntouched, problems, kept, stamp: this.stamp };
  }

  /** A file is saved even if the apps refuse it. `problems` then says why. */
  async save(lesson: Lesson, file: Saving): Promise<Work> {
    this.benchOf(lesson).save(lesson, file);
    return this.work(lesson);
  }

  keepDraft(lesson: Lesson, draft: Draft): { version: string; number?: number } {
    need(this.bench, NO_FOLDER);
    return this.bench.keepDraft(lesson, draft, lesson.id === this.saved.current);
  }

  async apply(lesson: Lesson, stepId: string): Promise<Work> {
    this.remember({ laid: applyStep(this.benchOf(lesson).folder, this.saved, lesson, stepId) });
    return this.work(lesson);
  }

  /** Brings back a kept version: the newest, unless told another. */
  async restore(lesson: Lesson, version?: number): Promise<Work> {
    this.benchOf(lesson).folder.bringBack(this.saved, version);
    return this.work(lesson);
  }

  /** Resolves once the lesson that was on before a restart can go on. */
  async resume(): Promise<void> {
    await this.resumption?.finish();
  }

  private async prepareAgain(): Promise<void> {
    const { current: lesson } = this;
    const { seed = randomSeed(), isSolved = false } = this.saved.prepared ?? {};
    if (!lesson || isSolved) return;
    await lesson.cleanUp(this.lab);
    await this.prepare(lesson, seed);
  }

  private async prepare(lesson: Lesson, seed: number): Promise<void> {
    const notes = await lesson.prepare(this.lab, seed);
    this.remember({ notes, prepared: { seed, runs: await runsOf(this.lab) } });
  }

  private get stamp(): Stamp {
    return { files: this.bench?.mark ?? '', sandbox: `${this.id}-${this.sandbox.heals}` };
  }

  /** Its result is stamped with the files that it began on. */
  private experiment<T>(what: string, work: () => Promise<T>): Promise<T & { stamp: Stamp }> {
    return this.alone(what, async () => {
      await this.resume();
      const { files } = this.stamp;
      return { ...(await work()), stamp: { ...this.stamp, files } };
    });
  }

  private async perform(action: Action): Promise<Output> {
    // A filter or a service that was saved a moment ago is loaded first.
    await this.filterErrors();
    const notStarted = await this.sandbox.followServices().then(
      () => [],
      (error: unknown) => messageOf(error).split('\n'),
    );
    const output = await perform(this.lab, action, this.current?.folder);
    return { ...output, lines: [...output.lines, ...(await this.filterErrors()), ...notStarted] };
  }

  private async filterErrors(atLoadOnly: boolean = false): Promise<string[]> {
    const problems = (await this.bench?.filterProblems()) ?? [];
    return [...new Set(problems.filter(({ isAtLoad }) => isAtLoad || !atLoadOnly).map(problemText))];
  }

  private benchOf(lesson: Lesson): Workbench {
    this.needOn(lesson);
    need(this.bench, NO_FOLDER);
    return this.bench;
  }

  private get current(): Lesson | undefined {
    return this.catalogue.withId(this.saved.current);
  }

  private needOn({ id, name }: Lesson): void {
    need(id === this.saved.current, `Lesson ${name} is not on. \`tarmac lesson start ${name}\` starts it.`);
  }

  /** The files go first: an app that is down may be unable to start with them. */
  private async clearAway(): Promise<void> {
    await this.resumption?.callOff();
    this.folder?.putAway(this.saved, 'left');
    await this.sandbox.followServices();
    await this.sandbox.heal();
    const { current, abandoned } = this.saved;
    const last = this.catalogue.withId(current ?? abandoned);
    this.leftBehind = undefined;
    await last?.cleanUp(this.lab).catch((error: unknown) => {
      // Its script is broken, and no later try would fare better.
      if (!(error instanceof LessonError)) throw error;
      this.leftBehind = `"${last.title}" could not clean up after itself. ${error.message}`;
    });
    // An editor may have saved a file meanwhile.
    this.folder?.putAway(this.saved, 'left');
    this.remember({ ...NO_LESSON_ON, abandoned: undefined });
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
