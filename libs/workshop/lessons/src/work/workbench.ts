import { readFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { FileProblem, LessonFile, WorkFile } from '#libs/console-api';
import { CodedError } from '#libs/core';
import type { LessonFolder } from '../folder.js';
import { Hint, need } from '../hint.js';
import type { Lab } from '../lab/lab.js';
import type { Lesson } from '../lesson.js';
import { filterProblems, problemsIn, syntaxProblems } from './problems.js';
import { entriesIn, hashOf, isShown, isWorkName, markOfAll } from './tree.js';

const EDITABLE = /\.(ya?ml|properties|[cm]?[jt]s|json|md|txt)$/i;

export interface Draft extends LessonFile {
  /** The version of the unsaved text that this editor sent before. */
  readonly replaces?: string;
}

export interface Saving extends Draft {
  /** The version of the file that the student began from. Without it, what is saved over is kept. */
  readonly base?: string;
}

const noSuchFile = (): CodedError => new CodedError('UNKNOWN_FILE', 'The lesson has no such file.');

/** The files of the lesson that is on, as an editor sees them. */
export class Workbench {
  /** What the apps said of the files when these had this mark. */
  private answered: { mark: string; problems: FileProblem[] } | undefined;

  constructor(
    readonly folder: LessonFolder,
    private readonly lab: Lab,
  ) {}

  /** Changes with any file that counts. */
  get mark(): string {
    return markOfAll(entriesIn(this.folder.path).filter(isShown));
  }

  /** The lesson's own, and then those that the student has added. */
  files(lesson: Lesson): WorkFile[] {
    const added = entriesIn(this.folder.path).filter(
      ({ name, bytes }) => bytes && isWorkName(name) && EDITABLE.test(name),
    );
    const names = new Set([...Object.keys(lesson.files), ...added.map(({ name }) => name)]);
    return [...names].map((name) => this.folder.read(name));
  }

  save(lesson: Lesson, { name, text, base, replaces }: Saving): void {
    const now = this.files(lesson).find((file) => file.name === name);
    if (!now) throw noSuchFile();
    const shelf = this.folder.shelfOf(lesson.id);
    const path = join(this.folder.path, name);
    if (now.text !== text && now.version !== base) {
      need(base === undefined, `${name} was changed elsewhere after you began to type, so it was not saved over.`);
      if (existsSync(path)) shelf.keepOverwritten(name, readFileSync(path));
    }
    this.folder.write(name, text);
    shelf.dropUnsaved(name, replaces);
  }

  /** Also for a lesson that has been ended meanwhile. Text that is back to what is saved needs no keeping. */
  keepDraft(lesson: Lesson, { name, text, replaces }: Draft, isOn: boolean): { version: string; number?: number } {
    if (!isWorkName(name)) throw noSuchFile();
    const shelf = this.folder.shelfOf(lesson.id);
    const version = hashOf(text);
    if (!isOn || version !== this.folder.read(name).version) {
      return { version, number: shelf.keepUnsaved(name, text, replaces) };
    }
    shelf.dropUnsaved(name, replaces);
    return { version };
  }

  /** The apps are asked to take the files once for each change, and not at all unless `mayAsk`. */
  async problems(mayAsk: boolean): Promise<FileProblem[]> {
    const { mark, folder } = this;
    let refused = this.answered?.mark === mark ? this.answered.problems : undefined;
    if (!refused && mayAsk) {
      refused = await this.offerToApps();
      // One that names no file may pass by itself, as when the config server is away.
      if (refused.every(({ file }) => file)) this.answered = { mark, problems: refused };
    }
    const all = [...(await syntaxProblems(folder.path)), ...(refused ?? []), ...(await this.filterProblems())];
    return [
      ...new Map(
        all.map(({ file, line, message }) => [[file, line, message].join(), { file, line, message }]),
      ).values(),
    ];
  }

  private async offerToApps(): Promise<FileProblem[]> {
    try {
      await this.lab.refreshSettings();
      return [];
    } catch (error) {
      if (error instanceof Hint) return problemsIn(error.message, this.folder.path);
      throw error;
    }
  }

  filterProblems(): ReturnType<typeof filterProblems> {
    return filterProblems(this.lab.sandbox, this.folder.path);
  }
}
