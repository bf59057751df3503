import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** To a process that may not make a file longer, the disk is full. Only its own user may say so, even to root. */
export function limitFileSize(pid: number, bytes: number | 'unlimited'): void {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const [uid, gid] = ['Uid', 'Gid'].map((field) => Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1]));
  execFileSync('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`], { uid, gid, cwd: '/' });
}
