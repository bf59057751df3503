import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Exit, startChild } from './child.js';
import { type Family, killFamily, MARK_VARIABLE, membersOf, signalAll, taskkill } from './family.js';

interface TreeOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly onLine: (line: string) => void;
}

/** A process together with all that it starts. */
export interface Tree {
  readonly pid: number | undefined;
  /** How the first process ended. It resolves once the others are gone too, and never rejects. */
  readonly exited: Promise<Exit>;
  /** SIGTERM for all, and SIGKILL for those that are left after the grace. Windows has only the second. */
  stop(graceMs: number): void;
  kill(): void;
}

const WINDOWS = process.platform === 'win32';
const LOOK_MS = 100;

/** Has the family ended if this process dies first. Returns the function that calls this off. */
function tether(family: Family): () => void {
  const endOrphans = [fileURLToPath(new URL('end-orphans.js', import.meta.url)), JSON.stringify(family)];
  // Where there is a shell it does the waiting, in far less memory than Node.
  const script = 'group=$1; shift; read -r released || "$@" || kill -s KILL -- "-$group"';
  const [command, args] = WINDOWS
    ? [process.execPath, endOrphans]
    : ['/bin/sh', ['-c', script, 'tarmac-tether', String(family.pid), process.execPath, ...endOrphans]];
  const watcher = spawn(command, args, {
    cwd: '/',
    env: { ...process.env, NODE_OPTIONS: '' },
    detached: true,
    windowsHide: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const carryOnUntethered = (): void => {};
  watcher.on('error', carryOnUntethered).stdin.on('error', carryOnUntethered);
  return () => void watcher.stdin.end('\n');
}

/** Starts a program that may start others. None of them outlives it, or this process. */
export function startTree(command: string, args: readonly string[], { cwd, env, onLine }: TreeOptions): Tree {
  const mark = randomUUID();
  const sinceEpochMs = Date.now();
  const child = startChild(command, args, { cwd, env: { ...env, [MARK_VARIABLE]: mark }, onLine, orphanSignal: null });
  const { pid } = child.process;
  if (pid === undefined) return { pid, exited: child.exited, stop() {}, kill() {} };

  const family = { pid, mark, sinceEpochMs };
  const release = tether(family);
  let graceEndsMs = 0;
  let killTimer: NodeJS.Timeout | undefined;
  let isOver = false;
  const killAll = async (): Promise<void> => {
    graceEndsMs = 0;
    if (!WINDOWS) await killFamily(family);
    else if (child.process.exitCode === null && child.process.signalCode === null) await taskkill(pid);
    child.process.kill('SIGKILL');
  };
  const exited = child.exited.then(async (exit) => {
    // A wrapper such as `npm start` may be gone at once, while the server below it is still finishing its requests.
    while (performance.now() < graceEndsMs && (await membersOf(family)).length > 0) await delay(LOOK_MS);
    isOver = true;
    clearTimeout(killTimer);
    await killFamily(family);
    release();
    return exit;
  });
  const kill = (): void => void (isOver || killAll());
  return {
    pid,
    exited,
    kill,
    stop(graceMs) {
      if (isOver || killTimer) return;
      if (WINDOWS) return kill();
      graceEndsMs = performance.now() + graceMs;
      killTimer = setTimeout(kill, graceMs);
      void membersOf(family).then((members) => signalAll(members.length > 0 ? members : [-pid], 'SIGTERM'));
    },
  };
}
