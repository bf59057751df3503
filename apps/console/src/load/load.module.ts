import { Module } from '@nestjs/common';
import { ControlModule } from '../control/control.module.js';
import { TurbineModule } from '../turbine/turbine.module.js';
import { Gateways } from './gateways.js';
import { LoadController } from './load.controller.js';
import { Slider } from './slider.js';

@Module({
  imports: [ControlModule, TurbineModule],
  controllers: [LoadController],
  providers: [Gateways, Slider],
  exports: [Gateways, Slider],
})
export class LoadModule {}
