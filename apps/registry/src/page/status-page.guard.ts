import { type CanActivate, Injectable, NotFoundException } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, Settings } from '#libs/config';
import type { Live } from '#libs/core';

const dashboardSettings = defineSettings(
  'eureka.dashboard',
  z.object({ enabled: z.boolean().default(true).describe('Whether the status page is served') }),
);

@Injectable()
export class StatusPageGuard implements CanActivate {
  private readonly rules: Live<{ enabled: boolean }>;

  constructor(settings: Settings) {
    this.rules = settings.watch(dashboardSettings);
  }

  canActivate(): boolean {
    if (!this.rules.current.enabled) throw new NotFoundException('eureka.dashboard.enabled is false');
    return true;
  }
}
