import { type DynamicModule, Module } from '@nestjs/common';
import type { Platform } from '#libs/service';
import { ControlModule } from './control/control.module.js';
import { LessonsModule } from './lessons/lessons.module.js';
import { LoadModule } from './load/load.module.js';
import { PageController } from './pages/page.controller.js';
import { ScreenController } from './screen/screen.controller.js';
import { Screen } from './screen/screen.js';
import { TracesController } from './traces/traces.controller.js';
import { TurbineController } from './turbine/turbine.controller.js';
import { Turbine } from './turbine/turbine.js';

@Module({
  imports: [ControlModule, LoadModule, LessonsModule],
  controllers: [TurbineController, PageController, ScreenController, TracesController],
  providers: [Screen],
})
export class ConsoleModule {
  static async forPlatform(platform: Platform): Promise<DynamicModule> {
    const { settings, discovery, clock } = platform;
    const turbine = new Turbine({ settings, discovery, clock, log: platform.logger('turbine') });
    await turbine.start();
    platform.stopping.onCancel(() => turbine.close());
    platform.addEndpoint({ id: 'turbine', method: 'GET', handle: () => turbine.status() });
    return { module: ConsoleModule, providers: [{ provide: Turbine, useValue: turbine }] };
  }
}
