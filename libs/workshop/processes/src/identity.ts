import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf } from '#libs/core';
import { isHeld, ownMark } from './windows-mark.js';

/** The system hands a pid out again, so a pid read from a file names a process only together with its start. */
export interface ProcessIdentity {
  readonly pid: number;
  readonly started: string;
}

function startOnLinux(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The fields follow the program's name, which may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z' || fields[0] === 'X') return undefined;
    return `${bootId()}/${fields[19]}`;
  } catch {
    return undefined;
  }
}

function bootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return '';
  }
}

function ask(command: string, args: string[]): string | undefined {
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
  const { status, stdout } = spawnSync(command, args, { encoding: 'utf8', env });
  return status === 0 && stdout.trim() !== '' ? stdout.trim() : undefined;
}

function exists(pid: number): boolean {
  try {
    return Number.isInteger(pid) && pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function startOf(pid: number): string | undefined {
  if (!exists(pid)) return undefined;
  if (process.platform === 'linux') return startOnLinux(pid);
  return process.platform === 'win32' ? ownMark() : ask('ps', ['-o', 'lstart=', '-p', String(pid)]);
}

/** Undefined when no such process runs. On Windows it holds only while this process does too, as its children end with it. */
export function identify(pid: number): ProcessIdentity | undefined {
  const started = startOf(pid);
  return started === undefined ? undefined : { pid, started };
}

export function isRunning({ pid, started }: ProcessIdentity): boolean {
  if (typeof started !== 'string') return false;
  return process.platform === 'win32' ? exists(pid) && isHeld(started) : startOf(pid) === started;
}

async function hasEnded(identity: ProcessIdentity, limitMs: number): Promise<boolean> {
  const deadlineMs = Date.now() + limitMs;
  while (isRunning(identity)) {
    if (Date.now() >= deadlineMs) return false;
    await delay(25);
  }
  return true;
}

/** Ends a process that is not our child: `signal` first (0 just waits), SIGKILL after the grace. */
export async function endProcess(
  identity: ProcessIdentity,
  signal: NodeJS.Signals | 0,
  graceMs: number,
): Promise<void> {
  for (const next of [signal, 'SIGKILL'] as const) {
    if (!isRunning(identity)) return;
    try {
      process.kill(identity.pid, next);
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
    }
    if (await hasEnded(identity, graceMs)) return;
  }
}
