import { Module } from '@nestjs/common';
import { ControlModule } from '../control/control.module.js';
import { LoadModule } from '../load/load.module.js';
import { HealController } from './heal.controller.js';
import { Healer } from './healer.js';

@Module({ imports: [ControlModule, LoadModule], controllers: [HealController], providers: [Healer], exports: [Healer] })
export class HealModule {}
