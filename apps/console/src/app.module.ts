import { Module } from '@nestjs/common';
import { PLATFORM_SERVER } from '#libs/discovery';
import { TarmacModule } from '#libs/nest';
import { ControlModule } from './control/control.module.js';
import { HealModule } from './heal/heal.module.js';
import { LessonsModule } from './lessons/lessons.module.js';
import { LoadModule } from './load/load.module.js';
import { LogsModule } from './logs/logs.module.js';
import { PageController } from './pages/page.controller.js';
import { RecordingController } from './recording/recording.controller.js';
import { Recording } from './recording/recording.js';
import { Incidents } from './save/incidents.js';
import { SaveController } from './save/save.controller.js';
import { SavedTraces } from './save/saved-traces.js';
import { DetailsReader } from './screen/instance-details.js';
import { ScreenController } from './screen/screen.controller.js';
import { Screen } from './screen/screen.js';
import { Visitor } from './screen/visitor.js';
import { TourController } from './screen/tour.controller.js';
import { VitalsController } from './screen/vitals.controller.js';
import { SeedController } from './seed/seed.controller.js';
import { TracesController } from './traces/traces.controller.js';
import { Traces } from './traces/traces.js';
import { TuningController } from './tuning/tuning.controller.js';
import { TurbineModule } from './turbine/turbine.module.js';

@Module({
  imports: [
    TarmacModule.forRoot({
      name: 'console',
      port: 7979,
      defaults: { ...PLATFORM_SERVER, 'tarmac.tracing.requests': false },
    }),
    TurbineModule,
    ControlModule,
    LoadModule,
    HealModule,
    LessonsModule,
    LogsModule,
  ],
  controllers: [
    PageController,
    ScreenController,
    RecordingController,
    SaveController,
    TourController,
    VitalsController,
    TuningController,
    TracesController,
    SeedController,
  ],
  providers: [Traces, Screen, Recording, Incidents, SavedTraces, Visitor, DetailsReader],
})
export class AppModule {}
