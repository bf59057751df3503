import { Cancellation, CodedError } from '#libs/core';
import { describeExit } from '#libs/processes';
import type { NestApp } from '#libs/sandbox';
import { onInterrupt } from '../interruption.js';
import type { Run } from '../supervisor/instance.js';
import { runApp } from '../supervisor/runs.js';
import { workspace } from '../workspace/workspace.js';
import { builtFor, watchSource } from './watcher.js';

/** `tarmac run --watch`, which is `nx serve`: one app, started again whenever source that it uses is saved. */
export async function watchApp(app: NestApp, args: readonly string[], env: NodeJS.ProcessEnv): Promise<void> {
  const report = (line: string): void => console.log(line);
  const start = (): Run => {
    const run = runApp(app, args, report, env);
    // Its own last lines have said why.
    run.serving.catch(() => {});
    void run.exited.then((exit) => exit.code === 0 || report(`${app.name} ended with ${describeExit(exit)}`));
    return run;
  };
  const stop = (): Promise<unknown> => (current.stop(), current.exited);

  const closing = new Cancellation();
  onInterrupt(['SIGINT', 'SIGTERM'], (_isRepeated, signal) => closing.cancel(new CodedError('STOPPED', signal)));
  const running = await workspace.stamps();
  let current = start();
  await watchSource({ report, running }, closing, async (files) => {
    if ((await workspace.usersOf(files, [app])).length === 0) return;
    report(builtFor(files, [app]));
    await stop();
    if (!closing.reason) current = start();
  });
  await stop();
}
