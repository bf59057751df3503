import { spawn, type SpawnOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eventually } from './eventually.js';
import { freePort } from './servers.js';

/** The checkout's folder, whether this file runs from source or from dist/. */
export const ROOT = fileURLToPath(new URL('../../..', import.meta.url)).replace(/([\\/])dist[\\/]$/, '$1');

/** The settings with which an app needs nothing else running. */
export const STANDALONE = {
  'spring.cloud.config.enabled': false,
  'eureka.client.enabled': false,
  'spring.zipkin.enabled': false,
  'spring.cloud.bus.enabled': false,
} as const;

type Values = Readonly<Record<string, string | number | boolean>>;

/** The file that runs for one of the platform's apps. */
export const bundleOf = (app: string): string => join(ROOT, 'dist', 'bundles', `${app}.cjs`);

export interface TestProcess {
  readonly pid: number;
  /** Everything written to stdout and stderr so far. */
  output(): string;
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;
  /** Sends the signal, and SIGKILL if the process is still there 30 seconds later. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

export interface AppProcess extends TestProcess {
  readonly port: number;
  readonly url: string;
}

const running = new Set<() => void>();
process.on('exit', () => running.forEach((kill) => kill()));

export function startProcess(command: string, args: readonly string[], options: SpawnOptions = {}): TestProcess {
  const child = spawn(command, args, { cwd: ROOT, stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  const record = (text: string): void => void (output += text);
  child.stdout?.setEncoding('utf8').on('data', record);
  child.stderr?.setEncoding('utf8').on('data', record);
  child.on('error', (error) => record(error.message));
  if (child.pid === undefined) throw new Error(`Could not start ${command}. Is it installed and on the PATH?`);

  const kill = (): void => void child.kill('SIGKILL');
  running.add(kill);
  const exited = new Promise<number | null>((resolve) => child.on('close', resolve));
  void exited.then(() => running.delete(kill));
  return {
    pid: child.pid,
    output: () => output,
    exited,
    async stop(signal = 'SIGTERM') {
      const timer = setTimeout(kill, 30_000);
      child.kill(signal);
      await exited;
      clearTimeout(timer);
    },
  };
}

/** Waits until the process has printed `sign`. If it ends first or takes too long, it is killed and its output quoted. */
export async function untilStarted(name: string, started: TestProcess, sign: RegExp, limitMs: number): Promise<void> {
  let ended = false;
  void started.exited.then(() => (ended = true));
  try {
    await eventually(() => {
      if (!ended && !sign.test(started.output())) throw new Error('It is still starting.');
    }, limitMs);
    if (ended) throw new Error('It exited.');
  } catch (cause) {
    await started.stop('SIGKILL');
    throw new Error(`${name} did not start:\n${started.output()}`, { cause });
  }
}

/** Runs an app's file, on its own unless `settings` say otherwise, and does not wait. */
export function launchApp(file: string, settings: Values, options: SpawnOptions = {}): TestProcess {
  const args = Object.entries({ ...STANDALONE, ...settings }).map(([key, value]) => `--${key}=${value}`);
  return startProcess(
    process.execPath,
    ['--require', join(ROOT, 'tools/runtime/stack-traces.cjs'), file, ...args],
    options,
  );
}

/** Starts a built app as a real process, on its own unless `settings` say otherwise, and waits until it serves. */
export async function startApp(app: string, settings: Values = {}, options: SpawnOptions = {}): Promise<AppProcess> {
  const port = Number(settings['server.port'] ?? (await freePort()));
  const isUsersOwn = existsSync(join(ROOT, 'apps', app, 'service.json'));
  const file = isUsersOwn ? join(ROOT, 'dist', 'apps', app, 'src', 'main.js') : bundleOf(app);
  const started = launchApp(file, { ...settings, 'server.port': port }, options);
  await untilStarted(app, started, /Started /, 80_000);
  return { ...started, port, url: `http://127.0.0.1:${port}` };
}
