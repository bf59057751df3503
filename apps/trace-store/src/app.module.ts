import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Settings } from '#libs/config';
import { PLATFORM_SERVER } from '#libs/discovery';
import { HealthChecks, TarmacModule } from '#libs/nest';
import { Collectors } from './collectors/collectors.js';
import { IngestController } from './ingest/ingest.controller.js';
import { PagesController } from './pages/pages.controller.js';
import { PlainTextFilter } from './plain-text.filter.js';
import { QueryController } from './query/query.controller.js';
import { SpanStore } from './span-store.js';
import { storeSettings } from './store-settings.js';

function createStore(settings: Settings, health: HealthChecks): SpanStore {
  const { maxSpans, maxMegabytes } = settings.bind(storeSettings).mem;
  const store = new SpanStore({ maxSpans, maxBytes: maxMegabytes * 1024 * 1024 });
  health.add('storage', () => ({ status: 'UP', details: store.usage }));
  return store;
}

@Module({
  // Tracing the arrival of spans would make more spans, without end.
  imports: [
    TarmacModule.forRoot({
      name: 'log-tracing',
      shortName: 'trace-store',
      port: 9411,
      defaults: { ...PLATFORM_SERVER, 'tarmac.tracing.requests': false },
    }),
  ],
  controllers: [IngestController, QueryController, PagesController],
  providers: [
    { provide: SpanStore, useFactory: createStore, inject: [Settings, HealthChecks] },
    Collectors,
    { provide: APP_FILTER, useClass: PlainTextFilter },
  ],
})
export class AppModule {}
