import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { CodedError } from '#libs/core';
import {
  findLesson,
  Hint,
  type Lesson,
  type LessonFile,
  LessonFolder,
  type LessonView,
  type Output,
  type Progress,
  type Sandbox,
  sourceFile,
  type Verdict,
  viewOf,
  visitSchema,
  Workshop,
} from '#libs/lessons';
import { HttpError, type Platform } from '#libs/service';
import { read, type Route } from '../control/control-routes.js';
import type { Control } from '../control/control.js';
import { lessonSandbox } from './lesson-sandbox.js';

type Call = Parameters<Route[2]>[0];

const SEED = 'must be a whole number from 0 to 4294967295';
const starting = z.strictObject({ seed: z.uint32(SEED).optional() });
const word = z.string().max(100).optional();
const diagnosis = z.strictObject({ where: word, what: word });
const file = z.strictObject({ name: z.string(), text: z.string() });

const lessonOf = ({ params: { number = '' } }: Call): Lesson => findLesson(number);

/** Checks what comes in, and hands it to the workshop. */
export class LessonApi {
  private readonly sandbox: Sandbox;
  private readonly workshop: Workshop;

  constructor(control: Control, platform: Platform, folder: string | undefined) {
    this.sandbox = lessonSandbox(control, platform);
    this.workshop = new Workshop(this.sandbox, folder === undefined ? undefined : new LessonFolder(folder));
  }

  async answer(work: () => unknown): Promise<unknown> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof CodedError && String(error.code).startsWith('UNKNOWN_'))
        throw new HttpError(404, error.message);
      const isForeseen = error instanceof Hint || (error instanceof Error && 'syscall' in error);
      throw isForeseen ? new HttpError(409, error.message) : error;
    }
  }

  progress(): Progress {
    return this.workshop.progress;
  }

  show(call: Call): LessonView {
    return viewOf(lessonOf(call), this.sandbox.offset);
  }

  start(call: Call): Promise<Progress> {
    return this.workshop.start(lessonOf(call), read(starting, call.input).seed);
  }

  stop(): Promise<Progress> {
    return this.workshop.stop();
  }

  check(call: Call): Promise<Verdict> {
    const lesson = lessonOf(call);
    const given = read(diagnosis, call.input);
    const words = Object.keys(lesson.symptoms ?? {});
    if (words.length === 0 && (given.where ?? given.what) !== undefined)
      throw new HttpError(400, 'This lesson asks for no diagnosis.');
    if (given.what && !words.includes(given.what)) {
      throw new HttpError(400, `what is ${JSON.stringify(given.what)}, but must be one of ${words.join(', ')}`);
    }
    return this.workshop.check(lesson, given);
  }

  visit({ input }: Call): Promise<Output> {
    return this.workshop.visit(read(visitSchema, input));
  }

  run(call: Call): Promise<Output> {
    return this.workshop.run(lessonOf(call), call.params['step'] ?? '');
  }

  files(call: Call): LessonFile[] {
    return this.workshop.files(lessonOf(call));
  }

  save(call: Call): Promise<{ problems: string[] }> {
    return this.workshop.save(lessonOf(call), read(file, call.input));
  }

  /** By its place in the lesson's list, so no request names a path. */
  async source(call: Call): Promise<{ text: string }> {
    const source = lessonOf(call).sources[Number(call.params['index'])];
    if (!source) throw new HttpError(404, 'The lesson has no such source file.');
    return { text: await readFile(sourceFile(source.path), 'utf8') };
  }
}
