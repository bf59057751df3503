import type { Provider } from '@nestjs/common';
import { Breakers, type Command, type RetryRules, type Rule } from '#libs/breaker';
import { ribbonSettings, type ServiceResponse, withRetryRules } from '#libs/client';
import { Settings, type SettingsView } from '#libs/config';
import { backoffMs, type Live, type Logger } from '#libs/core';
import { Logs } from '#libs/nest';
import { byService, commandSettings } from './command-settings.js';

const GROUP = 'RibbonCommand';

/** Long enough for every attempt that may be made, and for the longest pauses between them. */
function timeoutForAllAttempts(view: SettingsView, serviceId: string, retry: RetryRules | undefined): number {
  const { connectTimeout, readTimeout, maxAutoRetries, maxAutoRetriesNextServer } = ribbonSettings(view, serviceId);
  const attemptMs = connectTimeout + readTimeout;
  if (!retry) return attemptMs * (maxAutoRetries + 1) * (maxAutoRetriesNextServer + 1);
  let totalMs = attemptMs;
  for (let number = 1; number < retry.maxAttempts; number++)
    totalMs += backoffMs(retry.backoff, number, () => 1) + attemptMs;
  return totalMs;
}

function bulkhead(view: SettingsView, serviceId: string): Partial<Command['properties']> {
  const { ribbonIsolationStrategy, semaphore, eureka, threadPool } = view.bind(commandSettings);
  const own = byService(eureka).get(serviceId.toLowerCase());
  return {
    isolationStrategy: ribbonIsolationStrategy,
    maxConcurrentRequests: own?.semaphore.maxSemaphores ?? semaphore.maxSemaphores,
    threadPoolKey: threadPool.useSeparateThreadPools ? threadPool.threadPoolKeyPrefix + serviceId : undefined,
  };
}

/** Zuul's keys size the semaphore, and the fallbacks' too. Only the command's own key outranks them. */
function withZuulKeys(rule: Rule, serviceId: string): Rule {
  const usualKey = `zuul.eureka.${serviceId}.semaphore.maxSemaphores`;
  return { ...rule, keys: [...rule.keys.slice(0, 1), usualKey, 'zuul.semaphore.maxSemaphores'], usualKey };
}

/** One breaker for each service, set up as Zuul does it. */
export class ServiceCommands {
  /** Whether a reply, although it is relayed, counts against the circuit. */
  readonly isFailure: (response: ServiceResponse) => boolean;
  /** For the console: why calls to a service are not retried, whatever Ribbon's settings say. */
  whyNotRetried: (serviceId: string) => string | undefined = () => undefined;
  private readonly zuul: Live<{ readonly failureStatuses: readonly number[] }>;
  private readonly commands = new Map<string, Command>();

  constructor(
    private readonly breakers: Breakers,
    private readonly settings: Settings,
    private readonly log: Logger,
  ) {
    const zuul = (this.zuul = settings.watch(commandSettings));
    this.isFailure = ({ status }) => zuul.current.failureStatuses.includes(status);
  }

  static provider(loggerName: string): Provider {
    return {
      provide: ServiceCommands,
      inject: [Breakers, Settings, Logs],
      useFactory: (breakers: Breakers, settings: Settings, logs: Logs) =>
        new ServiceCommands(breakers, settings, logs.logger(loggerName)),
    };
  }

  get failureStatuses(): readonly number[] {
    return this.zuul.current.failureStatuses;
  }

  of(serviceId: string): Command {
    return this.commands.get(serviceId) ?? this.create(serviceId);
  }

  private create(serviceId: string): Command {
    const addRetries = withRetryRules(() => ({
      serviceId,
      inForce: ribbonSettings(this.settings, serviceId),
      whyNotRetried: this.whyNotRetried(serviceId),
    }));
    const command = this.breakers.command(serviceId, {
      group: GROUP,
      amendRules: (rules, properties) =>
        addRetries(rules, properties).map((rule) =>
          rule.id === 'bulkhead' && properties.isolationStrategy === 'SEMAPHORE' && !properties.resilience4j?.bulkhead
            ? withZuulKeys(rule, serviceId)
            : rule,
        ),
      derived: (view) => bulkhead(view, serviceId),
      defaults: (view, parts) => ({
        timeoutMs: Math.max(1, timeoutForAllAttempts(view, serviceId, parts?.retry)),
        // When a circuit opens, every call that the bulkhead would have held needs a fallback.
        fallbackMaxConcurrentRequests: parts?.bulkhead?.maxCalls ?? bulkhead(view, serviceId).maxConcurrentRequests,
        requestLogEnabled: false,
      }),
    });
    const neededMs = timeoutForAllAttempts(this.settings, serviceId, command.properties.resilience4j?.retry);
    if (command.properties.timeoutMs < neededMs) {
      const timeouts = `${command.properties.timeoutMs} ms, is shorter than the ${neededMs} ms that Ribbon's attempts may take`;
      this.log.warn(`The breaker's timeout for ${serviceId}, ${timeouts}`);
    }
    this.commands.set(serviceId, command);
    return command;
  }
}
