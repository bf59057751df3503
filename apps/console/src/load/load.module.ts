import { Module } from '@nestjs/common';
import { loadPage } from '#libs/load';
import { GATEWAY } from '#libs/sandbox';
import { controlSettings, Platform } from '#libs/service';
import { Control } from '../control/control.js';
import { ControlModule } from '../control/control.module.js';
import { ownGateways } from './gateways.js';
import { LoadController } from './load.controller.js';
import { Slider } from './slider.js';

function createSlider({ clock, discovery, settings, stopping }: Platform, control: Control): Slider {
  const rules = settings.watch(controlSettings);
  const gateways = (): string[] => ownGateways(discovery.instances(GATEWAY.service), rules.current.trustedNetwork);
  const slider = new Slider({ clock, gateways, loadPage });
  control.onStopLoad(() => slider.stop());
  stopping.onCancel(() => slider.stop());
  return slider;
}

@Module({
  imports: [ControlModule],
  controllers: [LoadController],
  providers: [{ provide: Slider, inject: [Platform, Control], useFactory: createSlider }],
  exports: [Slider],
})
export class LoadModule {}
