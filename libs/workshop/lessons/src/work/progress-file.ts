import * as fs from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { decodeText } from '#libs/config';
import { codeOf, move, tryParseJson } from '#libs/core';
import { namesIn, writeWhole } from './tree.js';

/** Keys of a later release pass through. */
const savedSchema = z.looseObject({
  passed: z.array(z.string()).default([]),
  current: z.string().optional(),
  /** Ended while the sandbox was down, so what it put into the sandbox is still there. */
  abandoned: z.string().optional(),
  notes: z.record(z.string(), z.string()).default({}),
  /** The mark of the files as the lesson laid them out. Files that still have it hold no work. */
  laid: z.string().optional(),
  /** What the lesson was prepared with, and the processes that ran then. */
  prepared: z.object({ seed: z.number(), runs: z.array(z.string()), isSolved: z.boolean().optional() }).optional(),
});

/** Lessons are named by their ids. */
export type Saved = z.infer<typeof savedSchema>;

export const NOTHING_SAVED: Saved = { passed: [], notes: {} };

export const NO_LESSON_ON = { current: undefined, notes: {}, laid: undefined, prepared: undefined };

const NAME = 'progress.json';
const SET_ASIDE = /^progress\.unreadable-\d+\.json$/;

/** `progress.json`. A damaged one must keep nobody from a lesson, and may be all that shows what they have passed. */
export class ProgressFile {
  private readonly path: string;

  constructor(private readonly folder: string) {
    this.path = join(folder, NAME);
  }

  /** As much as can be read. */
  load(): Saved {
    return this.read().saved;
  }

  save(saved: Saved): void {
    if (this.read().isDamaged) {
      let number = 1;
      const aside = (): string => join(this.folder, `progress.unreadable-${number}.json`);
      while (fs.existsSync(aside())) number++;
      move(this.path, aside());
    }
    writeWhole(this.path, JSON.stringify(saved));
  }

  notices(): string[] {
    const aside = namesIn(this.folder).filter((name) => SET_ASIDE.test(name));
    return [
      ...(this.read().isDamaged ? [`${this.path} is damaged, so some progress may be missing here.`] : []),
      ...aside.map(
        (name) =>
          `A damaged ${NAME} is kept as ${join(this.folder, name)}. Mend it and put it back while the sandbox is down, or delete it.`,
      ),
    ];
  }

  private read(): { saved: Saved; isDamaged: boolean } {
    let json: unknown;
    try {
      json = tryParseJson(decodeText(fs.readFileSync(this.path)));
    } catch (error) {
      return { saved: NOTHING_SAVED, isDamaged: codeOf(error) !== 'ENOENT' };
    }
    const { data, error } = savedSchema.safeParse(json);
    if (data) return { saved: data, isDamaged: false };
    const isSound = ([key]: [string, unknown]): boolean => error.issues.every(({ path }) => (path[0] ?? key) !== key);
    return {
      saved: savedSchema.parse(Object.fromEntries(Object.entries(json ?? {}).filter(isSound))),
      isDamaged: true,
    };
  }
}
