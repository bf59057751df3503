import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { defineSettings } from '#libs/config';
import { Platform } from '#libs/service';
import { controlRoutes, type Route } from '../control/control-routes.js';
import { Control } from '../control/control.js';
import { ControlModule } from '../control/control.module.js';
import type { LessonApi } from './lesson-api.js';

const lessonSettings = defineSettings(
  'tarmac.lessons',
  z.object({ folder: z.string().optional().describe('Where lessons keep their files. `tarmac up` sets it') }),
);

/** The routes behind `tarmac lesson` and the Lessons view. The lessons are read at the first call, not at the start. */
@Module({ imports: [ControlModule] })
export class LessonsModule implements OnModuleInit {
  constructor(
    @Inject(Control) private readonly control: Control,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {}

  onModuleInit(): void {
    const { control, platform } = this;
    const { folder } = platform.settings.bind(lessonSettings);
    let loaded: Promise<LessonApi> | undefined;
    const route = (method: Route[0], path: string, name: Exclude<keyof LessonApi, 'answer'>): Route => [
      method,
      `/lessons${path}`,
      async (call) => {
        loaded ??= import('./lesson-api.js').then((module) => new module.LessonApi(control, platform, folder));
        const api = await loaded;
        return api.answer(() => api[name](call));
      },
    ];
    const routes = [
      route('GET', '', 'progress'),
      route('POST', '/stop', 'stop'),
      route('POST', '/visit', 'visit'),
      route('GET', '/:number', 'show'),
      route('POST', '/:number/start', 'start'),
      route('POST', '/:number/check', 'check'),
      route('POST', '/:number/steps/:step', 'run'),
      route('GET', '/:number/files', 'files'),
      route('PUT', '/:number/files', 'save'),
      route('GET', '/:number/sources/:index', 'source'),
    ];
    void this.host.httpAdapter.getInstance<FastifyInstance>().register(controlRoutes(control, platform, routes));
  }
}
