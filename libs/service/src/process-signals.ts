import type { Logger } from '#libs/core';

/** Calls `stop` once: on a signal, when the launcher asks, or when the launcher is gone. Windows has only the last two. */
export function onStopRequest(stop: (reason: string) => void): void {
  let asked = false;
  const ask = (reason: string): void => {
    if (!asked) stop(reason);
    asked = true;
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => ask(signal));
  if (!process.send) return;
  process.on('message', (message) => message === 'shutdown' && ask('asked by the launcher'));
  process.on('disconnect', () => ask('the launcher is gone'));
  if (!process.connected) ask('the launcher is gone');
}

/** A promise that nobody awaited must not take down the requests that have nothing to do with it. */
export function logStrayErrors(log: Logger): void {
  process.on('unhandledRejection', (error) => log.error('A background task failed', error));
}

/** Exits once the last lines have been written; on macOS, writes to a pipe are not immediate. */
export function exit(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
  setTimeout(() => process.exit(code), 500);
}
