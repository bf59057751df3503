import { Logger, Module, type OnApplicationBootstrap } from '@nestjs/common';
import { Settings } from '#libs/config';
import { messageOf } from '#libs/core';
import { Catalogue, LessonFolder, Workshop } from '#libs/lessons';
import { ControlModule } from '../control/control.module.js';
import { HealModule } from '../heal/heal.module.js';
import { LoadModule } from '../load/load.module.js';
import { LessonSandbox } from './lesson-sandbox.js';
import { lessonSettings } from './lesson-settings.js';
import { LessonsController } from './lessons.controller.js';
import { WorkController } from './work.controller.js';

const createCatalogue = (settings: Settings): Catalogue => new Catalogue(settings.bind(lessonSettings).own);

function createWorkshop(sandbox: LessonSandbox, settings: Settings, catalogue: Catalogue): Workshop {
  const { folder } = settings.bind(lessonSettings);
  return new Workshop(sandbox, folder === undefined ? undefined : new LessonFolder(folder), catalogue);
}

@Module({
  imports: [ControlModule, LoadModule, HealModule],
  controllers: [LessonsController, WorkController],
  providers: [
    LessonSandbox,
    { provide: Catalogue, inject: [Settings], useFactory: createCatalogue },
    { provide: Workshop, inject: [LessonSandbox, Settings, Catalogue], useFactory: createWorkshop },
  ],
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
