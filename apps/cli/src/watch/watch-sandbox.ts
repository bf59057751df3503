import { type Cancellation, messageOf } from '#libs/core';
import { isNestApp, type NestApp } from '#libs/sandbox';
import { isProgram } from '../programs/program.js';
import type { Supervisor } from '../supervisor/supervisor.js';
import { workspace } from '../workspace/workspace.js';
import { builtFor, type WatcherOptions, watchSource } from './watcher.js';

/** `tarmac up --watch`: restarts the apps that use what was saved, starts new services and dismisses deleted ones. */
export function watchSandbox(supervisor: Supervisor, options: WatcherOptions, closing: Cancellation): Promise<void> {
  const { report } = options;
  const renew = (app: NestApp): Promise<unknown> => {
    const listed = supervisor.apps.find(({ name }) => name === app.name);
    return (listed ? supervisor.restart(listed) : supervisor.launchNew(app)).catch((error) => report(messageOf(error)));
  };
  return watchSource(options, closing, async (files) => {
    // A program's own files are not watched. It is restarted when its sidecar's source changes.
    const present = [...workspace.apps(), ...supervisor.apps.filter(isProgram)];
    const affected = await workspace.usersOf(files, present.filter(isNestApp));
    if (files.length > 0) report(builtFor(files, affected));
    if (files.some((file) => file.startsWith('apps/cli/'))) report('The launcher changes when the sandbox next starts');

    const deleted = supervisor.apps.filter((app) => !present.some(({ name }) => name === app.name));
    await Promise.all(deleted.map((app) => supervisor.dismiss(app)));
    // The others need the registry and the config server in order to leave and to come back.
    for (const discovered of [false, true]) {
      await Promise.all(affected.filter((app) => app.discovered === discovered).map(renew));
    }
  });
}
