import { Module } from '@nestjs/common';
import { ControlModule } from '../control/control.module.js';
import { TurbineModule } from '../turbine/turbine.module.js';
import { Gateways } from './gateways.js';
import { LoadController } from './load.controller.js';
import { OwnApi } from './own-api.js';
import { RunsController } from './runs.controller.js';
import { Runs } from './runs.js';
import { ScenarioCatalog } from './scenario-catalog.js';
import { Slider } from './slider.js';
import { StrainController } from './strain.controller.js';

@Module({
  imports: [ControlModule, TurbineModule],
  controllers: [StrainController, LoadController, RunsController],
  providers: [Gateways, Slider, ScenarioCatalog, OwnApi, Runs],
  exports: [Gateways, Slider, OwnApi, Runs],
})
export class LoadModule {}
