import * as fs from 'node:fs';
import { codeOf } from '#libs/core';
import { type LogEntry, parseEntry } from './log-file.js';

/** How far a log has been read: the file, by its inode, and the bytes of it. */
export interface LogPosition {
  readonly inode: string;
  readonly bytes: number;
}

/** Reads one log in steps: each call gives the whole lines that are new, across a change of files. */
export class LogReader {
  constructor(
    private readonly files: readonly [older: string, current: string],
    public position?: LogPosition,
  ) {}

  readNew(): LogEntry[] {
    const present = this.files.flatMap((file) => {
      const stats = fs.statSync(file, { bigint: true, throwIfNoEntry: false });
      return stats ? [{ file, inode: String(stats.ino), size: Number(stats.size) }] : [];
    });
    const from = this.position;
    const resumeAt = present.findIndex(({ inode, size }) => inode === from?.inode && size >= from.bytes);
    return present.slice(Math.max(0, resumeAt)).flatMap(({ file, inode, size }, index) => {
      const start = from && resumeAt >= 0 && index === 0 ? from.bytes : 0;
      const fresh = size > start ? readFrom(file, start) : Buffer.alloc(0);
      const whole = fresh.subarray(0, fresh.lastIndexOf('\n') + 1);
      this.position = { inode, bytes: start + whole.length };
      return whole
        .toString()
        .split('\n')
        .flatMap((line) => parseEntry(line) ?? []);
    });
  }
}

function readFrom(file: string, start: number): Buffer {
  try {
    return fs.readFileSync(file).subarray(start);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return Buffer.alloc(0);
    throw error;
  }
}
