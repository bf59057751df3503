// The smallest app on the built bootstrap, with routes that the tests can steer.
import { Module } from '@nestjs/common';
import { runService } from '#libs/service';

class SampleModule {}
Module({})(SampleModule);

await runService({
  name: 'sample',
  port: 0,
  module: () => SampleModule,
  configure(app, platform) {
    const routes = app.getHttpAdapter().getInstance();
    routes.post('/say/:id', async ({ body }) => {
      platform.logger('sample.speech').info(body.text);
      platform.logger('sample.speech').debug(`quietly ${body.text}`);
      return {};
    });
    routes.get('/until-stopping', () => {
      platform.logger('sample').info('A request waits');
      return new Promise((resolve) =>
        platform.stopping.onCancel(() => globalThis.setTimeout(resolve, 100, 'finished')),
      );
    });
    platform.addHealthCheck('db', () => {
      if (platform.settings.get('sample.db') === 'down') throw new Error('postgres://app:hunter2@db refused');
      return { status: 'UP' };
    });
    platform.onShutdown(() => platform.logger('sample').info('Closed the database'));
  },
});
