import { Body, Get, Param, Put, UseGuards } from '@nestjs/common';
import { z } from 'zod';
import type { Work, WorkFile } from '#libs/console-api';
import { type Lesson, Workshop } from '#libs/lessons';
import { ControlGuard } from '#libs/nest';
import { CommandController, PostCommand } from '../api/command-controller.js';
import { SchemaPipe } from '../api/schema.pipe.js';
import { ByName } from './by-name.js';

const version = z.string().max(100).optional();
const draft = z.strictObject({ name: z.string().max(200), text: z.string(), replaces: version });
const saving = draft.extend({ base: version });
const restoring = z.strictObject({ version: z.int().positive().optional() });

/** A student's files, and what is kept of them. */
@CommandController('api/lessons/:name')
export class WorkController {
  constructor(private readonly workshop: Workshop) {}

  @Get('work')
  work(@ByName() lesson: Lesson): Promise<Work> {
    return this.workshop.work(lesson);
  }

  @Get('files')
  files(@ByName() lesson: Lesson): WorkFile[] {
    return this.workshop.files(lesson);
  }

  @Put('files')
  @UseGuards(ControlGuard)
  save(@Body(new SchemaPipe(saving)) file: z.infer<typeof saving>, @ByName() lesson: Lesson): Promise<Work> {
    return this.workshop.save(lesson, file);
  }

  @Put('draft')
  @UseGuards(ControlGuard)
  keepDraft(@Body(new SchemaPipe(draft)) file: z.infer<typeof draft>, @ByName() lesson: Lesson): object {
    return this.workshop.keepDraft(lesson, file);
  }

  @PostCommand('apply/:step')
  apply(@Param('step') step: string, @ByName() lesson: Lesson): Promise<Work> {
    return this.workshop.apply(lesson, step);
  }

  @PostCommand('restore')
  restore(@Body(new SchemaPipe(restoring)) body: z.infer<typeof restoring>, @ByName() lesson: Lesson): Promise<Work> {
    return this.workshop.restore(lesson, body.version);
  }
}
