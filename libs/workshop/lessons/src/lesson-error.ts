import { CodedError, messageOf } from '#libs/core';

/** A mistake of the lesson's author. Its message begins `file:line:`. */
export class LessonError extends CodedError<'BAD_LESSON'> {
  constructor(message: string) {
    super('BAD_LESSON', message);
  }

  static at(file: string, line: number, problem: string): LessonError {
    return new LessonError(`${file}:${line}: ${problem}`);
  }

  /** From the error of a reader that may have named the file and the line already. */
  static of(file: string, error: unknown): LessonError {
    const message = messageOf(error).replace(`${file}, line `, () => `${file}:`);
    return /:\d+: /.test(message) ? new LessonError(message) : LessonError.at(file, 1, message);
  }
}

/** Makes the error for a line of one file, or of a block in it. */
export type Mistake = (line: number, problem: string) => LessonError;
