import 'reflect-metadata';
import type { Server } from 'node:http';
import { loadSettings } from '#libs/config';
import { addressOf, systemClock as clock, CodedError, type Live, maskUrl } from '#libs/core';
import { acceptWebSockets, drain, listen } from './http/http-server.js';
import { Logs } from './logging/logs.js';
import { standardOutput } from './logging/standard-output.js';
import { type AppDefinition, createNestApp } from './nest-app.js';
import { exit, logStrayErrors, onStopRequest } from './process-signals.js';
import { keepTicksQuick } from './quick-ticks.js';
import { releaseMemorySoon } from './release-memory.js';
import { RunningPlatform } from './running-platform.js';
import { lifecycleSettings, serverSettings, shutdownSettings } from './service-settings.js';

interface ServiceDefinition extends AppDefinition {
  /** The default of `spring.application.name`. */
  readonly name: string;
  /** The default of `server.port`. */
  readonly port: number;
  /** Settings that hold unless any other source says otherwise. */
  readonly defaults?: Readonly<Record<string, unknown>>;
}

/** What a shutdown may take beyond the time that requests get to finish. */
const SHUTDOWN_MARGIN_MS = 5000;

/** Runs one app as this process: settings, logs, actuator, Nest, registration, and in the end a clean shutdown. */
export async function runService(definition: ServiceDefinition): Promise<void> {
  const { name, port: defaultPort } = definition;
  const logs = new Logs(name, clock, standardOutput());
  const log = logs.logger('service');
  let running:
    { platform: RunningPlatform; server: Server; drainMs: number; shutdown: Live<{ linger: number }> } | undefined;

  keepTicksQuick();
  logStrayErrors(log);
  onStopRequest((reason) => {
    log.info(`Stopping: ${reason}`);
    if (!running) return exit(0);
    const { platform, server, drainMs, shutdown } = running;
    const { linger } = shutdown.current;
    clock.after(linger + drainMs + SHUTDOWN_MARGIN_MS, () => exit(1));
    void platform.shutDown(linger, () => drain(server, clock, drainMs)).then(() => exit(0));
  });

  try {
    const defaults = { 'spring.application.name': name, 'server.port': defaultPort, ...definition.defaults };
    const argv = process.argv.slice(2);
    const settings = await loadSettings({ name, defaults, argv, env: process.env, log: logs.logger('config') });
    const platform = new RunningPlatform(settings, clock, logs);
    const drainMs = settings.bind(lifecycleSettings).timeoutPerShutdownPhase;
    const shutdown = settings.watch(shutdownSettings);
    platform.discovery.start();

    const server = await createNestApp(definition, platform);
    if (definition.intercept) acceptWebSockets(server);
    await platform.faults.readFile();
    const port = await listen(server, settings.bind(serverSettings).port, platform.address);
    running = { platform, server, drainMs, shutdown };
    platform.faults.start(port);
    platform.announce(port);

    releaseMemorySoon();
    settings.reportUnknownKeys();
    log.info(
      `Started ${platform.name} on http://${addressOf({ host: platform.address, port })} in ${process.uptime().toFixed(1)} s`,
    );
    if (process.connected) process.send?.({ type: 'listening', port });
  } catch (error) {
    console.error(error instanceof CodedError ? maskUrl(error.message) : error);
    exit(1);
  }
}
