import { Body, Controller, Get, Header, Inject, Put, Req } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { duration } from '#libs/config';
import type { Readings } from '#libs/load';
import { HttpError, Platform } from '#libs/service';
import { Control } from '../control/control.js';
import { Turbine } from '../turbine/turbine.js';
import { busyBreakers } from './readings.js';
import { MAX_RATE, Slider, type SliderState } from './slider.js';

const RATE = `must be a number of pages a second from 0 to ${MAX_RATE}`;
const order = z.strictObject(
  {
    rate: z.number(RATE).min(0, RATE).max(MAX_RATE, RATE),
    for: duration()
      .refine((ms) => ms >= 1000 && ms <= 3_600_000, 'must be from 1s to 1h')
      .default(600_000),
  },
  'Send JSON with `rate`, and `for` if you like, such as {"rate": 20, "for": "5m"}',
);

@Controller('api/load')
export class LoadController {
  constructor(
    @Inject(Slider) private readonly slider: Slider,
    @Inject(Control) private readonly control: Control,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(ModuleRef) private readonly modules: ModuleRef,
  ) {}

  @Get()
  @Header('cache-control', 'no-store')
  state(): SliderState {
    return this.slider.state();
  }

  @Put()
  set(@Req() request: FastifyRequest, @Body() body: unknown): SliderState {
    this.platform.guard(request);
    const { data, error } = order.safeParse(body);
    if (error) {
      throw new HttpError(
        400,
        error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim()).join('; '),
      );
    }
    this.slider.set(data.rate, data.for);
    return this.slider.state();
  }

  @Get('readings')
  @Header('cache-control', 'no-store')
  readings(): Readings {
    return {
      breakers: busyBreakers(this.modules.get(Turbine, { strict: false })),
      faults: this.control.faults.latest.faults.map(({ id, hits }) => ({ id, hits })),
    };
  }
}
