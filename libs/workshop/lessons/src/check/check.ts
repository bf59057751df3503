import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import { LessonError } from '../lesson-error.js';
import type { Lesson } from '../lesson.js';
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
  return {
    async verify() {
      for (const [part, texts] of Object.entries({ start, solution: solved })) {
        for (const [name, text] of Object.entries(texts)) {
          const file = join(folder, part, name);
          await settingsIn(name, text, file).catch((error) => Promise.reject(LessonError.of(file, error)));
        }
      }
      for (const file of files.filter((each) => !isScript(each))) await readCheckScenario(file, 1);
      const isOnlyCheck = files.length === 1;
      if ((await script())?.hasCheck === false && isOnlyCheck)
        throw LessonError.at(scriptFile ?? folder, 1, 'It exports no `check`, and the lesson has no check.yml');
    },

    prepare: async (lab, seed) => (await (await script())?.prepare(lab, seed)) ?? {},

    cleanUp: async (lab) => (await script())?.cleanUp(lab),

    async check(lab, diagnosis, notes, work) {
      await this.verify();
      await needOwnFix(start, solved, work);
      // Nothing that a cache or a counter has from the last check then counts in this one.
      const seed = randomInt(2 ** 32);
      const seen: (string | undefined)[] = [];
      for (const file of files) {
        if (isScript(file)) seen.push(await (await script())?.check(lab, diagnosis, notes));
        else seen.push(await runCheckScenario(lab, await readCheckScenario(file, seed)));
      }
      return seen.filter(Boolean).join(' ');
    },
  };
}
