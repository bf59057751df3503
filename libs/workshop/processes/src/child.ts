import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { readLines } from './lines.js';

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

interface ChildOptions extends Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> {
  /** Gets each line of stdout and stderr. */
  readonly onLine: (line: string) => void;
  /** Opens Node's message channel to the child. */
  readonly ipc?: boolean;
  /** What the child is sent if this process dies first. The default is KILL; with null, the caller sees to it. */
  readonly orphanSignal?: 'KILL' | 'INT' | null;
}

export interface Child {
  readonly process: ChildProcess;
  /** Resolves once the process has ended and its last words have been read. It never rejects. */
  readonly exited: Promise<Exit>;
  /** Makes the polite request, sends SIGKILL after the grace, and waits for the end. */
  end(request: () => void, graceMs: number): Promise<void>;
}

const WINDOWS = process.platform === 'win32';

/** A grandchild may hold the pipes open for long after the child has gone. */
const LAST_WORDS_MS = 500;

/**
 * A process that gets SIGKILL cannot clean up, so a tiny shell does it: it waits on a pipe from this process, and
 * signals the child if the pipe closes without a word. Windows needs none, as Node's children share its job object.
 */
function tether(child: ChildProcess, signal: string): void {
  if (WINDOWS || child.pid === undefined) return;
  const script = 'read -r released || kill -s "$1" "$2"';
  const watcher = spawn('/bin/sh', ['-c', script, 'tarmac-tether', signal, String(child.pid)], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const carryOnUntethered = (): void => {};
  watcher.on('error', carryOnUntethered).stdin.on('error', carryOnUntethered);
  child.once('exit', () => watcher.stdin.end('\n'));
}

/** Starts a process that cannot outlive this one. Ctrl-C does not reach it, so its owner decides when it stops. */
export function startChild(command: string, args: readonly string[], options: ChildOptions): Child {
  const { onLine, ipc = false, orphanSignal = 'KILL', ...spawnOptions } = options;
  const child = spawn(command, args, {
    ...spawnOptions,
    detached: !WINDOWS,
    windowsHide: true,
    stdio: ['ignore', 'pipe', 'pipe', ...(ipc ? ['ipc' as const] : [])],
  });
  if (orphanSignal) tether(child, orphanSignal);
  for (const input of [child.stdout, child.stderr]) {
    if (input) readLines(input, onLine);
  }
  child.on('error', (error) => onLine(error.message));
  const exited = new Promise<Exit>((resolve) => {
    child.once('close', (code, signal) => resolve({ code, signal }));
    child.once('exit', (code, signal) => setTimeout(resolve, LAST_WORDS_MS, { code, signal }).unref());
  });
  return {
    process: child,
    exited,
    async end(request, graceMs) {
      const timer = setTimeout(() => child.kill('SIGKILL'), graceMs);
      if (child.exitCode === null && child.signalCode === null) request();
      await exited;
      clearTimeout(timer);
    },
  };
}

export function describeExit({ code, signal }: Exit): string {
  return signal ? `signal ${signal}` : `exit code ${code}`;
}
