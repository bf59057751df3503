import { type DynamicModule, Module, type OnModuleInit } from '@nestjs/common';
import { Platform } from '#libs/service';
import { registryMeters } from './meters.js';
import { StatusPageController } from './page/status-page.controller.js';
import { RegistryNode } from './registry-node.js';

@Module({ controllers: [StatusPageController] })
export class RegistryModule implements OnModuleInit {
  static serving(node: RegistryNode): DynamicModule {
    return { module: RegistryModule, providers: [{ provide: RegistryNode, useValue: node }] };
  }

  constructor(
    private readonly node: RegistryNode,
    private readonly platform: Platform,
  ) {}

  async onModuleInit(): Promise<void> {
    const { node, platform } = this;
    for (const meter of registryMeters(node)) platform.addMeter(meter);
    platform.stopping.onCancel(() => node.watchers.close());
    platform.onShutdown(() => node.stop());
    await node.start();
  }
}
