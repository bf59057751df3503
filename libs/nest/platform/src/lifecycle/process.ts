import type { Server } from 'node:http';
import { type INestApplication, Logger } from '@nestjs/common';
import { releaseMemorySoon } from '#libs/core';
import { reportFailedStart } from '../logging/nest-logger.js';
import { onLauncherStop, tellLauncher } from './launcher.js';
import { Shutdown } from './shutdown.js';
import { keepTicksQuick } from './v8-tuning.js';

/** What a shutdown may take beyond the time that requests get to finish. */
const SHUTDOWN_MARGIN_MS = 5000;

const log = new Logger('service');

/** Exits once the last lines have been written; on macOS, writes to a pipe are not immediate. */
function exit(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
  setTimeout(() => process.exit(code), 500);
}

async function stop(app: INestApplication): Promise<void> {
  const shutdown = app.get(Shutdown);
  setTimeout(() => exit(1), shutdown.longestDrainMs + SHUTDOWN_MARGIN_MS);
  // Nest would call `onModuleDestroy` first, and close the app's stores under the requests that are still to come.
  await shutdown.drain();
  await app.close().catch((error) => log.warn('A step of the shutdown failed', error));
}

/** Makes this process the app's: it ends if `start` fails, and stops the app on a signal or at the launcher's word. */
export async function runAsProcess(start: () => Promise<INestApplication>): Promise<void> {
  let app: INestApplication | undefined;
  let isStopping = false;
  const stopFor = (reason: string): void => {
    if (isStopping) return;
    isStopping = true;
    log.log(`Stopping: ${reason}`);
    if (app) void stop(app).then(() => exit(0));
    else exit(0);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => stopFor(signal));
  onLauncherStop(stopFor);
  // A promise that nobody awaited must not take down the requests that have nothing to do with it.
  process.on('unhandledRejection', (error) => log.error('A background task failed', error));
  keepTicksQuick();

  try {
    app = await start();
    tellLauncher(app.getHttpServer() as Server);
    releaseMemorySoon();
  } catch (error) {
    reportFailedStart(error);
    exit(1);
  }
}
