import * as fs from 'node:fs';
import { join } from 'node:path';
import { KEPT_WHY, type KeptVersion, type KeptWhy } from '#libs/console-api';
import { CodedError, move, remove } from '#libs/core';
import { need } from '../hint.js';
import { entriesIn, hashOf, isShown, markOfAll, namesIn, WORK_FOLDERS, writeWhole } from './tree.js';

const MOST_VERSIONS = 500;
const VERSION_NAME = new RegExp(`^(\\d+)-(${Object.keys(KEPT_WHY).join('|')})$`);

export interface Version {
  readonly number: number;
  readonly why: KeptWhy;
  readonly path: string;
}

/** The others hold one file. */
export const isWhole = ({ why }: Version): boolean => why !== 'unsaved' && why !== 'overwritten';

/** What is kept of one lesson: a folder for each version, such as `3-left`. One goes only when another holds the same. */
export class Shelf {
  constructor(readonly path: string) {}

  list(): KeptVersion[] {
    return this.versions().map(({ number, why, path }) => ({
      number,
      why,
      epochMs: Math.round(fs.statSync(path).mtimeMs),
      files: entriesIn(path).flatMap((entry) => (isShown(entry) ? entry.name : [])),
    }));
  }

  /** The newest, unless `number` names another. */
  find(number?: number): Version {
    const version = this.versions().find((each) => number === undefined || each.number === number);
    if (version) return version;
    throw new CodedError('UNKNOWN_VERSION', `No ${number ? `version ${number}` : 'work'} of this lesson is kept.`);
  }

  /** What was still unsaved in the editor when the lesson was left at this version: the newest text of each file. */
  typedAfter(left: Version): Version[] {
    if (left.why !== 'left') return [];
    const changedMs = (path: string): number => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    const byFile = new Map<string, Version>();
    for (const version of this.versions().filter(({ number }) => number < left.number)) {
      if (isWhole(version)) break;
      const name = version.why === 'unsaved' ? entriesIn(version.path)[0]?.name : undefined;
      if (!name || byFile.has(name)) continue;
      if (changedMs(join(version.path, name)) > changedMs(join(left.path, name))) byFile.set(name, version);
    }
    return [...byFile.values()];
  }

  /** Moves all that the work folders below `root` hold. They stay, as the apps may be reading them. */
  takeFrom(root: string, why: KeptWhy): void {
    const mark = markOfAll(entriesIn(root));
    const twins = this.versions().filter((each) => isWhole(each) && markOfAll(entriesIn(each.path)) === mark);
    const path = this.add(why);
    for (const folder of WORK_FOLDERS) {
      for (const name of namesIn(join(root, folder))) {
        fs.mkdirSync(join(path, folder), { recursive: true });
        move(join(root, folder, name), join(path, folder, name));
      }
    }
    for (const twin of twins) remove(twin.path);
  }

  keepOverwritten(name: string, content: Buffer): void {
    writeWhole(join(this.add('overwritten'), name), content);
  }

  /** Text that is being typed takes the place of what that same editor sent before, whose version was `replaces`. */
  keepUnsaved(name: string, text: string, replaces: string | undefined): number {
    const earlier = this.unsaved(name, replaces) ?? this.unsaved(name, hashOf(text));
    const path = earlier?.path ?? this.add('unsaved');
    writeWhole(join(path, name), text);
    return earlier?.number ?? this.find().number;
  }

  /** For when that text has been saved, or its writer has gone on from it. */
  dropUnsaved(name: string, version: string | undefined): void {
    const earlier = this.unsaved(name, version);
    if (earlier) remove(earlier.path);
  }

  private unsaved(name: string, version: string | undefined): Version | undefined {
    const holdsIt = ({ path }: Version): boolean =>
      fs.existsSync(join(path, name)) && hashOf(fs.readFileSync(join(path, name))) === version;
    return this.versions().find((each) => each.why === 'unsaved' && holdsIt(each));
  }

  private add(why: KeptWhy): string {
    const versions = this.versions();
    need(
      versions.length < MOST_VERSIONS,
      `${MOST_VERSIONS} versions of this lesson are kept, which is the limit. Delete some from ${this.path}.`,
    );
    const path = join(this.path, `${(versions[0]?.number ?? 0) + 1}-${why}`);
    fs.mkdirSync(path, { recursive: true });
    return path;
  }

  /** The newest first. */
  private versions(): Version[] {
    return namesIn(this.path)
      .flatMap((name) => {
        const [, number, why] = VERSION_NAME.exec(name) ?? [];
        return number ? { number: Number(number), why: why as KeptWhy, path: join(this.path, name) } : [];
      })
      .sort((a, b) => b.number - a.number);
  }
}
