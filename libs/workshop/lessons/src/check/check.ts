import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LessonError } from '../lesson-error.js';
import type { Lesson } from '../lesson.js';
import { readText } from '../reader/files.js';
import { compile } from './compile.js';
import { needOwnFix, settingsIn } from './own-fix.js';
import { readCheckScenario, runCheckScenario } from './scenario-check.js';
import { isScript, LessonScript } from './script-check.js';

interface Parts {
  readonly folder: string;
  /** The scenarios and the script, in the order in which they run. */
  readonly names: readonly string[];
  /** The student's files at the start, and after the last step of the solution. */
  readonly start: Readonly<Record<string, string>>;
  readonly solved: Readonly<Record<string, string>>;
}

/** A step may break a file on purpose, but the start and the solution are sound. */
async function verifyFile(name: string, file: string): Promise<void> {
  if (!existsSync(file)) return;
  const settings = await settingsIn(name, readText(file), file).catch((error) =>
    Promise.reject(LessonError.of(file, error)),
  );
  if (!settings) await compile(file);
}

/** The check's files are read whenever they are needed, so an author's change counts at once. */
export function checkOf({
  folder,
  names,
  start,
  solved,
}: Parts): Pick<Lesson, 'verify' | 'prepare' | 'cleanUp' | 'check'> {
  const files = names.map((name) => join(folder, name));
  const scriptFile = files.find(isScript);
  const script = async (): Promise<LessonScript | undefined> =>
    scriptFile ? LessonScript.load(scriptFile) : undefined;
  const noCheck = (): LessonError =>
    LessonError.at(scriptFile ?? folder, 1, 'It exports no `check`, and the lesson has no check.yml');
  return {
    async verify() {
      for (const part of ['start', 'solution']) {
        for (const name of Object.keys(start)) await verifyFile(name, join(folder, part, name));
      }
      for (const file of files.filter((each) => !isScript(each))) await readCheckScenario(file, 1);
      if ((await script())?.hasCheck === false && files.length === 1) throw noCheck();
    },

    prepare: async (lab, seed) => (await (await script())?.prepare(lab, seed)) ?? {},

    cleanUp: async (lab) => (await script())?.cleanUp(lab),

    async check(this: Lesson, lab, diagnosis, notes, work) {
      await needOwnFix(this.name, start, solved, work);
      // Nothing that a cache or a counter has from the last check then counts in this one.
      const seed = randomInt(2 ** 32);
      const seen: (string | undefined)[] = [];
      for (const file of files) {
        if (isScript(file)) seen.push(await (await script())?.check(lab, diagnosis, notes));
        else seen.push(await runCheckScenario(lab, await readCheckScenario(file, seed)));
      }
      if (!seen.some(Boolean)) throw noCheck();
      return seen.filter(Boolean).join(' ');
    },
  };
}
