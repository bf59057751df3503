import { Logger, Module, type OnApplicationBootstrap } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, Settings } from '#libs/config';
import { messageOf } from '#libs/core';
import { LessonFolder, Workshop } from '#libs/lessons';
import { ControlModule } from '../control/control.module.js';
import { HealModule } from '../heal/heal.module.js';
import { LoadModule } from '../load/load.module.js';
import { LessonSandbox } from './lesson-sandbox.js';
import { LessonsController } from './lessons.controller.js';
import { WorkController } from './work.controller.js';

const lessonSettings = defineSettings(
  'tarmac.lessons',
  z.object({ folder: z.string().optional().describe('Where lessons keep their files. `tarmac up` sets it') }),
);

function createWorkshop(sandbox: LessonSandbox, settings: Settings): Workshop {
  const { folder } = settings.bind(lessonSettings);
  return new Workshop(sandbox, folder === undefined ? undefined : new LessonFolder(folder));
}

@Module({
  imports: [ControlModule, LoadModule, HealModule],
  controllers: [LessonsController, WorkController],
  providers: [LessonSandbox, { provide: Workshop, inject: [LessonSandbox, Settings], useFactory: createWorkshop }],
})
export class LessonsModule implements OnApplicationBootstrap {
  constructor(private readonly workshop: Workshop) {}

  /** It waits for the other apps, so the console's start does not wait for it. */
  onApplicationBootstrap(): void {
    this.workshop.resume().catch((error: unknown) => {
      new Logger('lessons').warn(`The lesson that is on could not be set up again. ${messageOf(error)}`);
    });
  }
}
