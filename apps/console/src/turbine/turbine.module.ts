import { Module } from '@nestjs/common';
import { Actuator, Lifecycle } from '#libs/nest';
import { TurbineController } from './turbine.controller.js';
import { Turbine } from './turbine.js';

@Module({ controllers: [TurbineController], providers: [Turbine], exports: [Turbine] })
export class TurbineModule {
  constructor(turbine: Turbine, actuator: Actuator, { stopping }: Lifecycle) {
    actuator.add({ id: 'turbine', method: 'GET', handle: () => turbine.status() });
    stopping.onCancel(() => turbine.close());
  }
}
