import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Platform } from '#libs/service';
import { controlRoutes } from './control-routes.js';
import { Control } from './control.js';

@Module({
  providers: [{ provide: Control, inject: [Platform], useFactory: (platform: Platform) => new Control(platform) }],
  exports: [Control],
})
export class ControlModule implements OnModuleInit {
  constructor(
    @Inject(Control) private readonly control: Control,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {}

  async onModuleInit(): Promise<void> {
    void this.host.httpAdapter.getInstance<FastifyInstance>().register(controlRoutes(this.control, this.platform));
    await this.control.start();
  }
}
