import { z } from 'zod';
import { timeText, within } from '#libs/core';
import { type Bundle, exportsOf } from '#libs/scripts';
import { Hint } from '../hint.js';
import type { Lab } from '../lab/lab.js';
import { LessonError } from '../lesson-error.js';
import { readText } from '../reader/files.js';
import * as api from '../script.js';
import { compile, mistakeIn } from './compile.js';

const EXPORTS = ['check', 'prepare', 'cleanUp'] as const;
const LONGEST_MS = 300_000;

type Name = (typeof EXPORTS)[number];

const notesSchema = z.record(z.string(), z.string()).default({});

export const isScript = (file: string): boolean => /\.[jt]s$/.test(file);

/** A lesson's check.ts. Whatever goes wrong in it, but for a hint, is its author's mistake. */
export class LessonScript {
  private constructor(
    private readonly file: string,
    private readonly bundled: Bundle,
    private readonly exported: Readonly<Record<string, unknown>>,
  ) {}

  static async load(file: string): Promise<LessonScript> {
    const bundled = await compile(file);
    try {
      const loaded = new LessonScript(file, bundled, exportsOf(bundled.script, file, { 'tarmac/lesson': api }));
      loaded.checkExports();
      return loaded;
    } catch (error) {
      throw mistakeIn(file, error, bundled);
    }
  }

  get hasCheck(): boolean {
    return 'check' in this.exported;
  }

  async prepare(lab: Lab, seed: number): Promise<api.Notes> {
    const { data } = notesSchema.safeParse(await this.call('prepare', lab, seed));
    if (data) return data;
    throw this.mistake('prepare', '`prepare` returns nothing, or an object of texts for the check');
  }

  async cleanUp(lab: Lab): Promise<void> {
    await this.call('cleanUp', lab);
  }

  async check(lab: Lab, diagnosis: api.Diagnosis, notes: api.Notes): Promise<string | undefined> {
    if (!this.hasCheck) return undefined;
    const seen = await this.call('check', lab, diagnosis, notes);
    if (typeof seen === 'string' && seen !== '') return seen;
    throw this.mistake('check', '`check` passes by returning a text that says what it saw, and fails by `need`');
  }

  private checkExports(): void {
    const names = Object.keys(this.exported);
    const odd = names.find(
      (name) => !EXPORTS.some((each) => each === name) || typeof this.exported[name] !== 'function',
    );
    if (odd === undefined && names.length > 0) return;
    throw this.mistake(
      odd ?? '',
      `It exports ${odd ? `\`${odd}\`` : 'nothing'}. A script exports functions called ${EXPORTS.join(', ')}`,
    );
  }

  private async call(name: Name, lab: Lab, ...args: unknown[]): Promise<unknown> {
    const run = this.exported[name] as ((...args: unknown[]) => unknown) | undefined;
    const tooLong = (): Promise<never> =>
      Promise.reject(this.mistake(name, `\`${name}\` did not end within ${timeText(LONGEST_MS)}`));
    try {
      return await within(lab.clock, LONGEST_MS, Promise.resolve(run?.(lab, ...args)), tooLong);
    } catch (error) {
      throw error instanceof Hint ? error : mistakeIn(this.file, error, this.bundled);
    }
  }

  /** At the line that exports `name`. */
  private mistake(name: string, problem: string): LessonError {
    const { file } = this;
    const exports = (line: string): boolean => line.startsWith('export ') && line.split(/\W+/).includes(name);
    return LessonError.at(file, Math.max(1, readText(file).split('\n').findIndex(exports) + 1), problem);
  }
}
