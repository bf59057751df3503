import { Module } from '@nestjs/common';
import { Clock, Logs, Settings, TarmacModule } from '#libs/nest';
import { Backend } from './backends/backend.js';
import { GitBackend } from './backends/git-backend.js';
import { NativeBackend } from './backends/native-backend.js';
import { Announcer } from './changes/announcer.js';
import { HubEntranceController } from './changes/hub-entrance.controller.js';
import { MonitorController } from './changes/monitor.controller.js';
import { serverSettings } from './server-settings.js';
import { ConfigController } from './serving/config.controller.js';
import { EncryptionController } from './serving/encryption.controller.js';
import { Environments } from './serving/environments.js';

async function openBackend(settings: Settings, clock: Clock, logs: Logs): Promise<Backend> {
  const server = settings.bind(serverSettings);
  const uri = settings.profiles.includes('native') ? undefined : server.git.uri;
  const backend = uri ? new GitBackend(uri, server, clock, logs.logger('git')) : new NativeBackend(server);
  await backend.open();
  logs.logger('config-server').info(`Serving ${backend.description}`);
  return backend;
}

const defaults = { 'spring.cloud.config.enabled': false, 'tarmac.tracing.requests': false, 'tarmac.bus.hub': true };

@Module({
  imports: [TarmacModule.forRoot({ name: 'config-server', port: 8888, defaults })],
  controllers: [EncryptionController, MonitorController, HubEntranceController, ConfigController],
  providers: [{ provide: Backend, inject: [Settings, Clock, Logs], useFactory: openBackend }, Environments, Announcer],
})
export class ConfigServerModule {}
