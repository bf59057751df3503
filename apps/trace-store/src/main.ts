import { bootstrap } from '#libs/nest';
import { AppModule } from './app.module.js';
import { MAX_MESSAGE_BYTES } from './ingest/decode-message.js';

await bootstrap(AppModule, {
  configure(app) {
    const fastify = app.getHttpAdapter().getInstance();
    // Spans come as JSON or protobuf, zipped or not, and under any label. So the controller gets the bytes.
    fastify.removeAllContentTypeParsers();
    app.useBodyParser('*', { bodyLimit: MAX_MESSAGE_BYTES });
    // Like Zipkin, the API is open to every origin, so that pages can report and read spans.
    fastify.addHook('onRequest', (request, reply, done) => {
      if (request.url.startsWith('/api/v2/')) reply.header('access-control-allow-origin', '*');
      done();
    });
  },
});
