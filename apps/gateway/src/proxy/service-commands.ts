import type { Command } from '#libs/breaker';
import { ribbonSettings } from '#libs/client';
import type { SettingsView } from '#libs/config';
import type { Platform } from '#libs/service';
import { proxySettings } from './proxy-settings.js';

const GROUP = 'RibbonCommand';

/** Long enough for every attempt that Ribbon may make. */
function timeoutForAllAttempts(view: SettingsView, serviceId: string): number {
  const { connectTimeout, readTimeout, maxAutoRetries, maxAutoRetriesNextServer } = ribbonSettings(view, serviceId);
  return (connectTimeout + readTimeout) * (maxAutoRetries + 1) * (maxAutoRetriesNextServer + 1);
}

function bulkhead(view: SettingsView, serviceId: string): Partial<Command['properties']> {
  const { ribbonIsolationStrategy, semaphore, eureka, threadPool } = view.bind(proxySettings);
  const own = Object.hasOwn(eureka, serviceId) ? eureka[serviceId] : undefined;
  return {
    isolationStrategy: ribbonIsolationStrategy,
    maxConcurrentRequests: own?.semaphore.maxSemaphores ?? semaphore.maxSemaphores,
    threadPoolKey: threadPool.useSeparateThreadPools ? threadPool.threadPoolKeyPrefix + serviceId : undefined,
  };
}

/** One breaker for each service, set up as Zuul does it. */
export class ServiceCommands {
  private readonly commands = new Map<string, Command>();

  constructor(private readonly platform: Platform) {}

  of(serviceId: string): Command {
    return this.commands.get(serviceId) ?? this.create(serviceId);
  }

  private create(serviceId: string): Command {
    const { breakers, settings } = this.platform;
    const command = breakers.command(serviceId, {
      group: GROUP,
      derived: (view) => bulkhead(view, serviceId),
      defaults: (view) => ({
        timeoutMs: Math.max(1, timeoutForAllAttempts(view, serviceId)),
        // When a circuit opens, every call that the bulkhead would have held needs a fallback.
        fallbackMaxConcurrentRequests: bulkhead(view, serviceId).maxConcurrentRequests,
        requestLogEnabled: false,
      }),
    });
    const neededMs = timeoutForAllAttempts(settings, serviceId);
    if (command.properties.timeoutMs < neededMs) {
      const timeouts = `${command.properties.timeoutMs} ms, is shorter than the ${neededMs} ms that Ribbon's attempts may take`;
      this.platform.logger('gateway').warn(`The breaker's timeout for ${serviceId}, ${timeouts}`);
    }
    this.commands.set(serviceId, command);
    return command;
  }
}
