import { Module } from '@nestjs/common';
import { PLATFORM_SERVER } from '#libs/discovery';
import { TarmacModule } from '#libs/nest';
import { Backends } from './backends/backends.js';
import { Announcer } from './changes/announcer.js';
import { HubEntranceController } from './changes/hub-entrance.controller.js';
import { MonitorController } from './changes/monitor.controller.js';
import { ConfigController } from './serving/config.controller.js';
import { EncryptionController } from './serving/encryption.controller.js';
import { Environments } from './serving/environments.js';

const defaults = {
  ...PLATFORM_SERVER,
  'spring.cloud.config.enabled': false,
  'tarmac.tracing.requests': false,
  'tarmac.bus.hub': true,
};

@Module({
  imports: [TarmacModule.forRoot({ name: 'config-server', port: 8888, defaults })],
  controllers: [EncryptionController, MonitorController, HubEntranceController, ConfigController],
  providers: [Backends, Environments, Announcer],
})
export class ConfigServerModule {}
