import { execFile } from 'node:child_process';
import { join } from 'node:path';
import type { Work, WorkFile } from '#libs/console-api';
import { type Cancellation, CodedError, systemClock } from '#libs/core';
import type { Lesson, StudentDesk } from '#libs/lessons';
import type { Place } from '../control/place.js';
import { TARMAC_ROOT } from '../invocation.js';

const LONGEST_COMMAND_MS = 600_000;
const MOST_OUTPUT_BYTES = 16 * 1024 * 1024;

/** The user's running sandbox, as the student of `tarmac lesson test` reaches it. */
export class TestDesk implements StudentDesk {
  readonly clock = systemClock;
  /** Each edited file as the lesson laid it out, with the version that the last edit gave it. */
  private readonly edited = new Map<string, WorkFile>();

  constructor(
    private readonly place: Place,
    readonly offset: number,
    private readonly interrupt: Cancellation,
  ) {}

  async type(words: readonly string[]): Promise<{ code: number | null; output: string }> {
    if (words[0] === 'reset' || words[0] === 'down') {
      throw new CodedError('NOT_TESTABLE', `A test does not type \`tarmac ${words[0]}\`, as this sandbox is yours.`);
    }
    const isCheck = words[0] === 'lesson' && words[1] === 'check';
    const args = [
      join(TARMAC_ROOT, 'bin', 'tarmac.mjs'),
      ...words,
      ...(isCheck ? ['--dry-run'] : []),
      ...this.place.options,
    ];
    const limits = { timeout: LONGEST_COMMAND_MS, maxBuffer: MOST_OUTPUT_BYTES };
    this.stopIfInterrupted();
    const typed = await new Promise<{ code: number | null; output: string }>((resolve) => {
      const command = execFile(process.execPath, args, limits, (_error, stdout, stderr) => {
        stopListening();
        resolve({ code: command.exitCode, output: stdout + stderr });
      });
      const stopListening = this.interrupt.onCancel(() => command.kill());
    });
    this.stopIfInterrupted();
    return typed;
  }

  async edit(lesson: Lesson, name: string, change: (text: string) => string): Promise<void> {
    const before = fileIn(await this.place.api.call<WorkFile[]>('GET', `lessons/${lesson.name}/files`), name);
    const { version } = fileIn((await this.save(lesson, { ...before, text: change(before.text) })).files, name);
    this.edited.set(name, { ...(this.edited.get(name) ?? before), version });
  }

  report(line: string): void {
    console.log(line);
  }

  /** The files are then as the lesson laid them out, so nothing of the test is kept as the user's work. */
  async undoEdits(lesson: Lesson): Promise<void> {
    // The console refuses if someone else has changed the file meanwhile, and that is work to keep.
    for (const file of this.edited.values()) await this.save(lesson, file).catch(() => {});
  }

  private save(lesson: Lesson, { name, text, version }: WorkFile): Promise<Work> {
    return this.place.api.call('PUT', `lessons/${lesson.name}/files`, { name, text, base: version });
  }

  private stopIfInterrupted(): void {
    if (this.interrupt.reason) throw this.interrupt.reason;
  }
}

function fileIn(files: readonly WorkFile[], name: string): WorkFile {
  const file = files.find((each) => each.name === name);
  if (file) return file;
  throw new CodedError('INTERRUPTED', 'Someone has ended the lesson in the middle of its test.');
}
