import { acceptWebSockets, bootstrap, Settings } from '#libs/nest';
import { ConfigServerModule } from './config-server.module.js';
import { serverSettings } from './server-settings.js';

const MAX_BODY_BYTES = 1024 * 1024;

await bootstrap(ConfigServerModule, {
  configure(app) {
    app.setGlobalPrefix(app.get(Settings).bind(serverSettings).prefix);
    acceptWebSockets(app.getHttpServer());
    // Text to encrypt and signed webhooks must reach their controllers as they were sent, whatever their type.
    app.getHttpAdapter().getInstance().removeAllContentTypeParsers();
    for (const type of ['application/json', 'application/x-www-form-urlencoded', '*']) {
      app.useBodyParser(type, { bodyLimit: MAX_BODY_BYTES }, (_request, body, done) => done(null, body.toString()));
    }
  },
});
