import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { decodeText } from '#libs/config';
import type { LessonFile } from '#libs/console-api';
import { remove, replaceFile } from '#libs/core';

const savedSchema = z.object({
  passed: z.array(z.string()).catch([]),
  current: z.string().optional().catch(undefined),
  /** Ended while the sandbox was down, so what it put into the sandbox is still there. */
  abandoned: z.string().optional().catch(undefined),
  notes: z.record(z.string(), z.string()).catch({}),
});

/** Lessons are named by their ids. */
export type Saved = z.infer<typeof savedSchema>;

export const NOTHING_SAVED: Saved = { passed: [], notes: {} };

const PROGRESS = 'progress.json';

/** `lesson/` in the data folder: the files of the lesson that is on, and what has been passed. */
export class LessonFolder {
  constructor(readonly path: string) {}

  /** A damaged file counts as no progress: that must not keep anyone from a lesson. */
  load(): Saved {
    try {
      return savedSchema.parse(JSON.parse(fs.readFileSync(join(this.path, PROGRESS), 'utf8')));
    } catch {
      return NOTHING_SAVED;
    }
  }

  save(saved: Saved): void {
    this.write(PROGRESS, JSON.stringify(saved));
  }

  /** A file that the student has deleted reads as an empty one. */
  read(name: string): LessonFile {
    const file = join(this.path, name);
    return { name, text: fs.existsSync(file) ? decodeText(fs.readFileSync(file)) : '' };
  }

  /** The apps watch these files, and must never see half of one. */
  write(name: string, text: string): void {
    const file = join(this.path, name);
    fs.mkdirSync(dirname(file), { recursive: true });
    replaceFile(file, text);
  }

  lay(files: Readonly<Record<string, string>>): void {
    // JSON's quoting is YAML's too.
    const filters = JSON.stringify(join(this.path, 'filters').replaceAll('${', '\\${'));
    // Settings come last, as they may name the other files.
    for (const [name, text] of Object.entries(files).sort(([a], [b]) => b.localeCompare(a))) {
      this.write(
        name,
        text.replace('<filters>', () => filters),
      );
    }
  }

  /** Ends the lesson as far as that can be done with no sandbox running. */
  abandon(): void {
    const { passed, current, abandoned } = this.load();
    this.empty();
    this.save({ passed, abandoned: current ?? abandoned, notes: {} });
  }

  /** The two folders stay, as the config server and the gateway may be reading them. */
  empty(): void {
    for (const folder of ['config', 'filters'].map((name) => join(this.path, name)).filter(fs.existsSync)) {
      for (const name of fs.readdirSync(folder)) remove(join(folder, name));
    }
  }
}
