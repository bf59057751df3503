import { expect } from 'vitest';
import { type Lesson, type Step, viewOf } from '#libs/lessons';
import { eventually, type TestProcess } from '#libs/testing';

/** A sandbox as a student reaches it. */
interface Desk {
  readonly offset: number;
  /** Starts `tarmac` with these arguments. */
  spawn(...args: string[]): TestProcess;
  edit(lesson: number, file: string, change: (text: string) => string): void | Promise<void>;
}

/** Types each command and makes each edit as the lesson prints it. */
export class Student {
  constructor(private readonly desk: Desk) {}

  async type(line: string): Promise<string> {
    const command = this.desk.spawn(...line.split(' '));
    expect(await command.exited, `tarmac ${line}\n${command.output()}`).toBe(0);
    return command.output();
  }

  /** A check measures a live system, so on a starved machine it may take a student two tries. It must never pass early. */
  async checkFails(words: string, hint: RegExp) {
    let hasPassed = false;
    await eventually(async () => {
      const command = this.desk.spawn('lesson', 'check', ...words.split(' '));
      hasPassed ||= (await command.exited) === 0;
      if (!hasPassed) expect(command.output().replace(/\s+/g, ' ')).toMatch(hint);
    }, 60_000);
    expect(hasPassed).toBe(false);
  }

  async checkPasses(words: string) {
    expect(await eventually(() => this.type(`lesson check ${words}`), 60_000)).toMatch(/^Passed\./m);
  }

  async follow(lesson: Lesson, phase: 'break' | 'observe' | 'solution', blanks: Record<string, string> = {}) {
    const view = viewOf(lesson, this.desk.offset);
    for (const [index, { command, edit }] of view[phase].entries()) {
      const { shows } = lesson[phase][index] as Step;
      if (edit) {
        await this.desk.edit(view.number, edit.file, (text) => {
          const parts = text.split(edit.from);
          expect(parts).toHaveLength(2);
          return parts.join(edit.to);
        });
      }
      const line = command?.replace(/<(\w+)>/g, (_, name) => blanks[name]!);
      if (line && shows) await eventually(async () => expect(await this.type(line)).toMatch(shows), 60_000);
      else if (line) await this.type(line);
    }
  }

  /** The check must fail before the fix, and pass after it. `typed` is how the lesson must print a command. */
  async take(lesson: Lesson, typed: (command: string) => string) {
    const view = viewOf(lesson, this.desk.offset);
    const number = String(view.number);
    const printed = await eventually(() => this.type(`lesson start ${number}`));
    for (const { command } of [...view.break, ...view.observe]) if (command) expect(printed).toContain(typed(command));
    if (lesson.checkShows.atStart) await this.checkFails(number, lesson.checkShows.atStart);
    await this.follow(lesson, 'break');
    await this.follow(lesson, 'observe');
    await this.checkFails(number, lesson.checkShows.beforeFix!);
    await this.follow(lesson, 'solution');
    await this.checkPasses(number);
  }
}
