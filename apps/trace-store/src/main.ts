import { runService } from '#libs/service';
import { openApiToBrowsers } from './cors.js';
import { addIngestRoute } from './ingest/ingest-route.js';
import { SpanStore } from './span-store.js';
import { TraceStoreModule } from './trace-store.module.js';

await runService({
  name: 'log-tracing',
  port: 9411,
  // Tracing the arrival of spans would make more spans, without end.
  defaults: { 'tarmac.tracing.requests': false },
  module: (platform) => TraceStoreModule.forPlatform(platform),
  configure(app) {
    const fastify = app.getHttpAdapter().getInstance();
    openApiToBrowsers(fastify);
    addIngestRoute(fastify, app.get(SpanStore));
  },
});
