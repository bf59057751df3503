import { readFileSync } from 'node:fs';
import { codeOf } from './errors.js';

function writtenLimit(): unknown {
  if (process.platform === 'linux')
    return /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
  // A report would otherwise look up the name of every socket's peer.
  const report = Object.assign(process.report, { excludeNetwork: true }).getReport();
  return (report as { userLimits?: { open_files?: { soft?: unknown } } }).userLimits?.open_files?.soft;
}

/** How many files and sockets this process may have open, as `ulimit -n` says. Infinity if no limit is known. */
export function openFileLimit(): number {
  try {
    return process.platform === 'win32' ? Infinity : Number(writtenLimit()) || Infinity;
  } catch {
    return Infinity;
  }
}

/** Whether a call failed because this process can open no more sockets. That says nothing about the one it called. */
export const isOutOfSockets = (error: unknown): boolean =>
  ['EMFILE', 'ENFILE', 'OUT_OF_SOCKETS'].includes(codeOf(error));
