import { type DynamicModule, Module } from '@nestjs/common';
import type { Platform } from '#libs/service';
import type { Backend } from './backends/backend.js';
import { NativeBackend } from './backends/native-backend.js';
import { Announcer } from './changes/announcer.js';
import { MonitorController } from './changes/monitor.controller.js';
import { serverSettings } from './server-settings.js';
import { ConfigController } from './serving/config.controller.js';
import { EncryptionController } from './serving/encryption.controller.js';
import { Environments } from './serving/environments.js';

async function chooseBackend(platform: Platform): Promise<Backend> {
  const settings = platform.settings.bind(serverSettings);
  const { uri } = settings.git;
  if (!uri || platform.settings.profiles.includes('native')) return new NativeBackend(settings);
  const { GitBackend } = await import('./backends/git-backend.js');
  return new GitBackend(uri, settings, platform.clock, platform.logger('git'));
}

@Module({ controllers: [EncryptionController, MonitorController, ConfigController] })
export class ConfigServerModule {
  static async open(platform: Platform): Promise<DynamicModule> {
    const { settings } = platform;
    const log = platform.logger('config-server');
    const backend = await chooseBackend(platform);
    await backend.open().catch(async (error) => {
      await backend.close();
      throw error;
    });
    platform.onShutdown(() => backend.close());
    log.info(`Serving ${backend.description}`);

    const announcer = new Announcer(backend, platform);
    const isWatched = platform.bus.isEnabled && settings.bind(serverSettings).monitor.enabled;
    if (backend instanceof NativeBackend && isWatched) await announcer.watch(backend.roots);
    const providers = [
      { provide: Environments, useValue: new Environments(backend, settings, log) },
      { provide: Announcer, useValue: announcer },
    ];
    return { module: ConfigServerModule, providers };
  }
}
