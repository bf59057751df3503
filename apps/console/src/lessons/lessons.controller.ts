import { Body, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Excerpt, LessonView, Output, Progress, Verdict } from '#libs/console-api';
import { type Diagnosis, type Lesson, readExcerpt, viewOf, type Visit, visitSchema, Workshop } from '#libs/lessons';
import { HttpError } from '#libs/nest';
import { CommandController, PostCommand } from '../api/command-controller.js';
import { SchemaPipe } from '../api/schema.pipe.js';
import { ByName } from './by-name.js';
import { LessonSandbox } from './lesson-sandbox.js';

const seed = z.uint32('must be a whole number from 0 to 4294967295').optional();
const word = z.string().max(100).optional();
const starting = new SchemaPipe(z.strictObject({ seed }));
const checking = z.strictObject({ where: word, what: word, dryRun: z.boolean().optional() });

function checkDiagnosis({ symptoms = {} }: Lesson, { where, what }: Diagnosis): void {
  const words = Object.keys(symptoms);
  if (words.length === 0 && (where ?? what) !== undefined)
    throw new HttpError(400, 'This lesson asks for no diagnosis.');
  if (what && !words.includes(what)) {
    throw new HttpError(400, `what is ${JSON.stringify(what)}, but must be one of ${words.join(', ')}`);
  }
}

/** The routes behind `tarmac lesson` and the Lessons view. */
@CommandController('api/lessons')
export class LessonsController {
  constructor(
    private readonly workshop: Workshop,
    private readonly sandbox: LessonSandbox,
  ) {}

  @Get()
  progress(): Progress {
    return this.workshop.progress;
  }

  @PostCommand('stop')
  stop(): Promise<Progress> {
    return this.workshop.stop();
  }

  @PostCommand('visit')
  visit(@Body(new SchemaPipe(visitSchema)) visit: Visit): Promise<Output> {
    return this.workshop.visit(visit);
  }

  @Get(':name')
  show(@ByName() lesson: Lesson): LessonView {
    return viewOf(lesson, this.sandbox.offset);
  }

  @PostCommand(':name/start')
  start(@Body(starting) { seed }: { seed?: number }, @ByName() lesson: Lesson): Promise<Progress> {
    return this.workshop.start(lesson, seed);
  }

  @PostCommand(':name/check')
  check(
    @Body(new SchemaPipe(checking)) { dryRun, ...given }: z.infer<typeof checking>,
    @ByName() lesson: Lesson,
  ): Promise<Verdict> {
    checkDiagnosis(lesson, given);
    return this.workshop.check(lesson, given, dryRun);
  }

  @PostCommand(':name/steps/:step')
  run(@Param('step') step: string, @ByName() lesson: Lesson): Promise<Output> {
    return this.workshop.run(lesson, step);
  }

  /** By its place in the lesson's list, so no request names a path. */
  @Get(':name/sources/:index')
  source(@Param('index') index: string, @ByName() lesson: Lesson): Excerpt {
    const source = lesson.sources[Number(index)];
    if (!source) throw new HttpError(404, 'The lesson has no such source file.');
    return readExcerpt(source, lesson.folder);
  }
}
