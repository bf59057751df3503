import { runService } from '#libs/service';
import { hubEntrance } from './changes/hub-entrance.js';
import { ConfigServerModule } from './config-server.module.js';
import { serverSettings } from './server-settings.js';

const MAX_BODY_BYTES = 1024 * 1024;

await runService({
  name: 'config-server',
  port: 8888,
  defaults: { 'spring.cloud.config.enabled': false, 'tarmac.tracing.requests': false, 'tarmac.bus.hub': true },
  module: (platform) => ConfigServerModule.open(platform),
  intercept: hubEntrance,
  configure(app, { settings }) {
    app.setGlobalPrefix(settings.bind(serverSettings).prefix);
    // Text to encrypt and signed webhooks must reach their controllers as they were sent, whatever their type.
    app.getHttpAdapter().getInstance().removeAllContentTypeParsers();
    for (const type of ['application/json', 'application/x-www-form-urlencoded', '*']) {
      app.useBodyParser(type, { bodyLimit: MAX_BODY_BYTES }, (_request, body, done) => done(null, body.toString()));
    }
  },
});
