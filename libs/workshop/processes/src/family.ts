// Finding and ending all that a process has started, and all that those have started.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';

/** A variable that every descendant inherits, and so gives away one that has left both its group and its parent. */
export const MARK_VARIABLE = 'TARMAC_PROCESS_MARK';

export interface Family {
  /** The first process. Except on Windows, it leads a process group. */
  readonly pid: number;
  readonly mark: string;
  readonly sinceEpochMs: number;
}

export interface ListedProcess {
  readonly pid: number;
  readonly parent: number;
  readonly group?: number;
  readonly isMarked?: boolean;
}

const LISTING = { windowsHide: true, timeout: 10_000, maxBuffer: 256 * 1024 * 1024 };
const KILL_ROUNDS = 10;

const outputOf = async (command: string, args: string[]): Promise<string> =>
  (await promisify(execFile)(command, args, LISTING).catch(() => ({ stdout: '' }))).stdout;

function readProc(pid: string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function listFromProc({ mark }: Family): ListedProcess[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      const stat = readProc(pid, 'stat');
      const [state = '', parent, group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      if (['', 'Z', 'X'].includes(state)) return [];
      const isMarked = readProc(pid, 'environ').includes(`${MARK_VARIABLE}=${mark}`);
      return { pid: Number(pid), parent: Number(parent), group: Number(group), isMarked };
    });
}

export async function listFromPs({ mark }: Family): Promise<ListedProcess[]> {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'command'].flatMap((name) => ['-o', `${name}=`]);
  const rows = (await outputOf('ps', ['axeww', ...columns])).matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z\s].*/gm);
  return [...rows].map(([row, pid, parent, group]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    isMarked: row.includes(`${MARK_VARIABLE}=${mark}`),
  }));
}

/**
 * Reads lines of pid, parent and time of creation, listed after the first process has ended. Windows keeps the pid of a
 * parent that is gone, and hands that pid out again. So a process that is younger than its child is not the parent.
 */
export function readWindowsListing(output: string, { pid: first, sinceEpochMs }: Family): ListedProcess[] {
  const rows = [...output.matchAll(/^(\d+) (\d+) (\d+)/gm)].map(([, pid, parent, created]) => ({
    pid: Number(pid),
    parent: Number(parent),
    createdMs: Number(created),
  }));
  const createdMsOf = new Map(rows.map(({ pid, createdMs }) => [pid, createdMs]));
  if (createdMsOf.has(first)) return [];
  return rows.filter(({ parent, createdMs }) => createdMs >= Math.max(sinceEpochMs, createdMsOf.get(parent) ?? 0));
}

async function listOnWindows(family: Family): Promise<ListedProcess[]> {
  const line =
    "'{0} {1} {2}' -f $_.ProcessId, $_.ParentProcessId, ([DateTimeOffset]$_.CreationDate).ToUnixTimeMilliseconds()";
  const script = `Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object { ${line} }`;
  return readWindowsListing(
    await outputOf('powershell.exe', ['-NoProfile', '-NonInteractive', '-Command', script]),
    family,
  );
}

/** Those in the first process's group, those with its mark, and the descendants of all these. */
export function membersAmong(listed: readonly ListedProcess[], first: number): number[] {
  const isSeed = ({ parent, group, isMarked }: ListedProcess): boolean =>
    isMarked === true || group === first || parent === first;
  const members = new Set(listed.filter(isSeed).map(({ pid }) => pid));
  for (const member of members) for (const { pid, parent } of listed) if (parent === member) members.add(pid);
  return [...members];
}

export async function membersOf(family: Family): Promise<number[]> {
  const list = process.platform === 'linux' ? listFromProc : process.platform === 'win32' ? listOnWindows : listFromPs;
  return membersAmong(await list(family), family.pid);
}

/** Returns those that got the signal. The others have ended meanwhile, or are another user's. */
export function signalAll(pids: readonly number[], signal: NodeJS.Signals): number[] {
  return pids.filter((pid) => {
    try {
      return process.kill(pid, signal);
    } catch {
      return false;
    }
  });
}

/** It looks again after each round, as a member may have started another in between. */
export async function killFamily(family: Family): Promise<void> {
  const killed = new Set<number>();
  for (let round = 0; round < KILL_ROUNDS; round++) {
    const found = (await membersOf(family)).filter((pid) => !killed.has(pid));
    // The group is the one thing that needs no listing.
    if (round === 0 && process.platform !== 'win32') signalAll([-family.pid], 'SIGKILL');
    if (signalAll(found, 'SIGKILL').length === 0) return;
    for (const pid of found) killed.add(pid);
  }
}

/** Windows' own way, which works only while the first process runs. */
export const taskkill = (pid: number): Promise<unknown> => outputOf('taskkill.exe', ['/pid', String(pid), '/t', '/f']);
