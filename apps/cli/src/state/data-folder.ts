import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { typed, WORDS } from '#libs/console-api';
import { CodedError, isDiskFull, messageOf, remove } from '#libs/core';
import { ALL_APPS, LAUNCHER, lessonServiceNames, LogFolder } from '#libs/sandbox';
import { PROGRAM, quoted } from '../invocation.js';
import { namesIn } from './names-in.js';

export const DEFAULT_DATA_FOLDER = '.tarmac';

const MARKER = 'tarmac-sandbox.txt';
const MARKER_TEXT = 'Tarmac keeps a sandbox in lesson/, logs/, run/ and stores/ here. `tarmac reset` empties them.\n';
const OWN_FOLDERS = ['lesson', 'logs', 'run', 'stores'];

/** Where one sandbox keeps its state. The folder may hold the user's files too, and those are never touched. */
export class DataFolder {
  readonly path: string;
  readonly run: string;
  readonly logs: LogFolder;
  /** The settings, filters and progress of lessons. */
  readonly lesson: string;
  /** The config server reads it after the user's settings, so it outranks them. */
  readonly lessonConfig: string;
  /** What `tarmac add` has recorded. Nothing serves it, and `reset` keeps it. */
  readonly programs: string;

  constructor(private readonly given: string = DEFAULT_DATA_FOLDER) {
    this.path = resolve(given);
    this.run = join(this.path, 'run');
    this.logs = new LogFolder(join(this.path, 'logs'));
    this.lesson = join(this.path, 'lesson');
    this.lessonConfig = join(this.lesson, 'config');
    this.programs = join(this.path, 'added-programs');
  }

  get holdsSandbox(): boolean {
    return fs.existsSync(join(this.path, MARKER));
  }

  get hasLessonSettings(): boolean {
    return namesIn(this.lessonConfig).length > 0;
  }

  /** How a `tarmac` command for this folder is typed. */
  get commandLine(): string {
    return `${PROGRAM} ${WORDS}${this.given === DEFAULT_DATA_FOLDER ? '' : ` --data ${quoted(this.given)}`}`;
  }

  /** One such command, to quote in a message. */
  command(words: string): string {
    return `\`${typed(this.commandLine, words)}\``;
  }

  /** The names of the services that the lesson which is on has brought. */
  lessonServices(): string[] {
    return lessonServiceNames(this.lesson);
  }

  store(name: string): string {
    return join(this.path, 'stores', name);
  }

  /** Makes the folder a sandbox's, unless that would mix Tarmac's files with someone else's. */
  adopt(): void {
    const clash = OWN_FOLDERS.find((name) => fs.existsSync(join(this.path, name)));
    if (clash !== undefined && !this.holdsSandbox) {
      const message = `${this.path} has a "${clash}" that Tarmac did not make. Choose another folder with --data.`;
      throw new CodedError('FOREIGN_FOLDER', message);
    }
    try {
      fs.mkdirSync(this.path, { recursive: true });
      if (!this.holdsSandbox) fs.writeFileSync(join(this.path, MARKER), MARKER_TEXT);
      for (const name of OWN_FOLDERS) fs.mkdirSync(join(this.path, name), { recursive: true });
      fs.mkdirSync(this.lessonConfig, { recursive: true });
    } catch (cause) {
      const fix = isDiskFull(cause) ? 'Make room on its disk' : 'Choose another folder with --data';
      const message = `Cannot keep state in ${this.path}: ${messageOf(cause)}. ${fix}.`;
      throw new CodedError('UNUSABLE_FOLDER', message, { cause });
    }
  }

  /** Deletes the stores and logs, each by its known name, and what lessons have left. */
  erase(ownServices: readonly string[]): void {
    const names = [...ALL_APPS.map((app) => app.name), ...ownServices, ...this.lessonServices()];
    const logs = [...names, LAUNCHER].flatMap((name) => this.logs.filesOf(name));
    for (const path of [...names.map((name) => this.store(name)), ...logs, this.lesson]) {
      remove(path);
    }
  }
}
