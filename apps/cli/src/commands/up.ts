import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { CodedError, messageOf } from '#libs/core';
import { describeExit } from '#libs/processes';
import { CONSOLE, urlOf } from '#libs/sandbox';
import { ConsoleApi } from '../control/console-api.js';
import { settingsFolder } from '../settings-folder.js';
import { DataFolder } from '../state/data-folder.js';
import type { DetachedMessage } from '../supervisor/detached.js';
import { supervise } from '../supervisor/supervise.js';
import type { Layout } from '../wiring.js';
import { workspace } from '../workspace/workspace.js';

export interface UpOptions {
  readonly data: string;
  readonly portOffset: number;
  readonly config?: string;
  readonly faults?: string;
  readonly detach?: boolean;
  readonly watch?: boolean;
}

const DETACHED_PROGRAM = fileURLToPath(new URL('../supervisor/detached.js', import.meta.url));

/** Relays the progress of a launcher in the background. Until that is ready, it stops if this process goes away. */
function detach(data: string, layout: Layout): Promise<void> {
  const launcher = spawn(process.execPath, [DETACHED_PROGRAM, data, JSON.stringify(layout)], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => launcher.kill('SIGTERM'));
  let failure: string | undefined;
  return new Promise((resolve, reject) => {
    launcher.on('error', reject).on('message', (message: DetachedMessage) => {
      if ('line' in message) console.log(message.line);
      else if ('failure' in message) failure = message.failure;
      else {
        launcher.disconnect();
        launcher.unref();
        resolve();
      }
    });
    launcher.on('close', (code, signal) => {
      const early = `The launcher ended with ${describeExit({ code, signal })} before the sandbox was up.`;
      reject(new CodedError('UP_FAILED', failure ?? early));
    });
  });
}

export async function up(options: UpOptions): Promise<void> {
  const data = new DataFolder(options.data);
  const configFolder = settingsFolder(data, options.config);
  const layout: Layout = { offset: options.portOffset, configFolder, watch: options.watch };
  // They come after "ready", which waits for a page without a flaw.
  const addFaults =
    options.faults === undefined ? undefined : await (await import('./fault.js')).prepareFaults(options.faults);
  await workspace.prepare();
  const api = new ConsoleApi(data, urlOf(CONSOLE, layout.offset));
  const settingsLine = `Its settings are in ${configFolder}. Save a file there, and the apps take it up.`;
  if (options.detach) {
    await detach(options.data, layout);
    console.log(settingsLine);
    console.log(`It runs in the background. ${data.command('down')} stops it.`);
    return addFaults?.(api);
  }
  await supervise(data, layout, {
    print: (line) => console.log(line),
    onReady() {
      console.log(settingsLine);
      console.log(`Ctrl-C stops it. In another terminal, try ${data.command('kill cost-service')}.`);
      addFaults?.(api).catch((error) => console.error(messageOf(error)));
    },
  });
}
