import { expect } from 'vitest';
import { systemClock } from '#libs/core';
import { type Lesson, type StudentDesk, viewOf } from '#libs/lessons';
import type { TestProcess } from '#libs/testing';

/** For the student of `tarmac lesson test`. `spawn` starts `tarmac` with these arguments. */
export function deskWith(offset: number, spawn: (...args: string[]) => TestProcess, edit: StudentDesk['edit']) {
  const type = async (words: readonly string[]) => {
    const command = spawn(...words);
    return { code: await command.exited, output: command.output() };
  };
  return { clock: systemClock, offset, type, edit };
}

/** `typed` is how the lesson must print a command. */
export function expectCommands(printed: string, lesson: Lesson, offset: number, typed: (command: string) => string) {
  const view = viewOf(lesson, offset);
  for (const { command } of [...view.break, ...view.observe]) if (command) expect(printed).toContain(typed(command));
}
