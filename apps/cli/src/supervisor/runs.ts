import { CodedError } from '#libs/core';
import { type Postgres, startPostgres } from '#libs/postgres';
import { describeExit, type Exit, startChild } from '#libs/processes';
import type { NestApp } from '#libs/sandbox';
import type { Run } from './instance.js';
import { STACK_TRACES, workspace } from '../workspace/workspace.js';

/** Longer than an app takes to cancel its lease and finish its requests. */
const STOP_GRACE_MS = 15_000;
const START_LIMIT_MS = 120_000;
export const QUOTED_LINES = 12;

type OnLine = (line: string) => void;

export interface AppRun extends Run {
  /** Hears what the app sends over Node's message channel. */
  onMessage(listener: (message: unknown) => void): void;
  /** Sends it a message there, unless it has ended. */
  tell(message: string): void;
}

export function runApp(app: NestApp, args: readonly string[], onLine: OnLine, env?: NodeJS.ProcessEnv): AppRun {
  const lastLines: string[] = [];
  const child = startChild(process.execPath, ['--require', STACK_TRACES, workspace.entryOf(app), ...args], {
    ipc: true,
    env: { ...process.env, ...env, TARMAC_LAUNCHER: 'true' },
    onLine(line) {
      if (lastLines.push(line) > QUOTED_LINES) lastLines.shift();
      onLine(line);
    },
  });
  const kill = (): void => void child.process.kill('SIGKILL');
  let listening = false;
  const serving = new Promise<void>((resolve, reject) => {
    const fail = (why: string): void =>
      reject(new CodedError('START_FAILED', [`${app.name} did not start: ${why}.`, ...lastLines].join('\n  ')));
    const timer = setTimeout(() => {
      fail(`it was not listening after ${START_LIMIT_MS / 1000} s`);
      kill();
    }, START_LIMIT_MS);
    child.process.on('message', (message: { type?: unknown } | null) => {
      if (message?.type !== 'listening') return;
      listening = true;
      clearTimeout(timer);
      resolve();
    });
    void child.exited.then((exit) => {
      clearTimeout(timer);
      fail(`it ended with ${describeExit(exit)}`);
    });
  });
  // Windows has no SIGTERM, so the request is a message. An app that is still loading would miss it.
  const askToStop = (): void => {
    if (listening && child.process.connected) child.process.send('shutdown');
    else child.process.kill('SIGTERM');
  };
  const stop = (): void => void child.end(askToStop, STOP_GRACE_MS);
  const onMessage = (listener: (message: unknown) => void): void => void child.process.on('message', listener);
  const tell = (message: string): void => void (child.process.connected && child.process.send(message, () => {}));
  return { pid: child.process.pid, serving, exited: child.exited, stop, kill, onMessage, tell };
}

export function runPostgres(folder: string, port: number, onLine: OnLine): Run {
  let server: Postgres | undefined;
  const starting = startPostgres({ folder, port, onLine }).then((started) => (server = started));
  const onceStarted = (act: (started: Postgres) => unknown): void => void starting.then(act).catch(() => {});
  return {
    get pid() {
      return server?.pid;
    },
    serving: starting.then(() => {}),
    exited: starting.then(
      (started) => started.exited,
      (): Exit => ({ code: 1, signal: null }),
    ),
    stop: () => onceStarted((started) => started.stop()),
    kill: () => onceStarted((started) => started.kill()),
  };
}
