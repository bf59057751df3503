import { type DynamicModule, Module } from '@nestjs/common';
import type { Platform } from '#libs/service';
import { PagesController } from './pages/pages.controller.js';
import { QueryController } from './query/query.controller.js';
import { SpanStore } from './span-store.js';
import { storeSettings } from './store-settings.js';

@Module({ controllers: [QueryController, PagesController] })
export class TraceStoreModule {
  static forPlatform(platform: Platform): DynamicModule {
    const { maxSpans, maxMegabytes } = platform.settings.bind(storeSettings).mem;
    const store = new SpanStore({ maxSpans, maxBytes: maxMegabytes * 1024 * 1024 });
    platform.addHealthCheck('storage', () => ({ status: 'UP', details: store.usage }));
    return { module: TraceStoreModule, providers: [{ provide: SpanStore, useValue: store }] };
  }
}
