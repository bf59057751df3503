import * as fs from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '#libs/config';
import type { KeptWhy, WorkFile } from '#libs/console-api';
import { remove } from '#libs/core';
import { NO_LESSON_ON, ProgressFile, type Saved } from './work/progress-file.js';
import { isWhole, Shelf } from './work/shelf.js';
import { copyOver, entriesIn, hashOf, markOfAll, namesIn, WORK_FOLDERS, writeWhole } from './work/tree.js';

/** Where files go that were found with no lesson on. No lesson can have this id. */
export const NO_LESSON = '_no-lesson';

/** `lesson/` in the data folder: the files of the lesson that is on, the work that is kept, and what has been passed. */
export class LessonFolder {
  private readonly progress: ProgressFile;
  private readonly kept: string;

  constructor(readonly path: string) {
    this.progress = new ProgressFile(path);
    this.kept = join(path, 'kept');
  }

  load(): Saved {
    return this.progress.load();
  }

  save(saved: Saved): void {
    this.progress.save(saved);
  }

  /** What was set aside here, and belongs to no lesson that could offer it back. */
  notices(): string[] {
    const { path } = this.shelfOf(undefined);
    const strays = namesIn(path).length > 0 ? [`Files that were found with no lesson on are kept in ${path}.`] : [];
    return [...this.progress.notices(), ...strays];
  }

  /** The ids of the lessons on which a student has worked. */
  workedOn(): string[] {
    const saved = this.load();
    const kept = namesIn(this.kept).filter((id) => namesIn(join(this.kept, id)).length > 0);
    return [...new Set([...kept, ...(this.isUntouched(saved) ? [] : [saved.current ?? NO_LESSON])])];
  }

  shelfOf(id: string | undefined): Shelf {
    // The id may come from a progress.json that someone has edited.
    return new Shelf(join(this.kept, id ? encodeURIComponent(id).replaceAll('.', '%2E') : NO_LESSON));
  }

  /** A file that the student has deleted reads as an empty one. */
  read(name: string): WorkFile {
    const file = join(this.path, name);
    const text = fs.existsSync(file) ? decodeText(fs.readFileSync(file)) : '';
    return { name, text, version: hashOf(text) };
  }

  write(name: string, text: string): void {
    writeWhole(join(this.path, name), text);
  }

  /** Returns the mark of all that the work folders then hold. */
  lay(files: Readonly<Record<string, string>>): string {
    // JSON's quoting is YAML's too.
    const filters = JSON.stringify(join(this.path, 'filters').replaceAll('${', '\\${'));
    // Settings come last, as they may name the other files.
    for (const [name, text] of Object.entries(files).sort(([a], [b]) => b.localeCompare(a))) {
      this.write(
        name,
        text.replace('<filters>', () => filters),
      );
    }
    return markOfAll(entriesIn(this.path));
  }

  isUntouched({ laid }: Saved): boolean {
    const entries = entriesIn(this.path);
    return entries.length === 0 || markOfAll(entries) === laid;
  }

  /** Empties the work folders. What they held is kept, unless it is just what the lesson laid out. */
  putAway(saved: Saved, why: KeptWhy): void {
    if (!this.isUntouched(saved)) return this.shelfOf(saved.current).takeFrom(this.path, why);
    for (const folder of WORK_FOLDERS.map((name) => join(this.path, name))) {
      for (const name of namesIn(folder)) remove(join(folder, name));
    }
  }

  /** For when one file is about to be replaced, and the others stay. */
  keepCopy(saved: Saved, why: KeptWhy): void {
    if (this.isUntouched(saved)) return;
    this.putAway(saved, why);
    this.copyFrom(this.shelfOf(saved.current).find().path);
  }

  /** Puts a kept version of the lesson that is on in force, and keeps what it replaces. */
  bringBack(saved: Saved, number?: number): void {
    const shelf = this.shelfOf(saved.current);
    const version = shelf.find(number);
    const typedLast = shelf.typedAfter(version);
    if (markOfAll(entriesIn(this.path)) !== markOfAll(entriesIn(version.path))) {
      if (isWhole(version)) this.putAway(saved, 'restored');
      else this.keepCopy(saved, 'restored');
      this.copyFrom(version.path);
    }
    for (const { path } of typedLast) this.copyFrom(path);
    for (const { why, path } of [version, ...typedLast]) if (why === 'unsaved') remove(path);
  }

  /** Ends the lesson as far as that can be done with no sandbox running. */
  abandon(): void {
    const saved = this.load();
    this.putAway(saved, 'left');
    this.save({ ...saved, ...NO_LESSON_ON, abandoned: saved.current ?? saved.abandoned });
  }

  private copyFrom(version: string): void {
    for (const folder of WORK_FOLDERS.toReversed().filter((name) => fs.existsSync(join(version, name)))) {
      copyOver(join(version, folder), join(this.path, folder));
    }
  }
}
