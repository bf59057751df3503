import * as fs from 'node:fs';

const LOG_FILE_BYTES = 2 * 1024 * 1024;
const LONGEST_LINE = 16 * 1024;

export interface LogEntry {
  /** When the launcher read the line, in ISO form, which sorts. */
  readonly time: string;
  readonly port: string;
  readonly text: string;
}

export function parseEntry(line: string): LogEntry | undefined {
  const [, time, port, text] = /^(\d{4}-\S+Z) (\d+) (.*)$/s.exec(line) ?? [];
  return time === undefined || port === undefined || text === undefined ? undefined : { time, port, text };
}

/** One app's log in two files: when the current one is full, it replaces the older one. */
export class LogFile {
  private open: { readonly descriptor: number; bytes: number } | undefined;

  constructor(
    private readonly files: readonly [older: string, current: string],
    private readonly maxBytes: number = LOG_FILE_BYTES,
  ) {}

  append(port: number, text: string): void {
    const kept = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)} [cut]` : text;
    const line = `${new Date().toISOString()} ${port} ${kept}\n`;
    try {
      let open = this.current();
      if (open.bytes + Buffer.byteLength(line) > this.maxBytes) {
        this.close();
        fs.renameSync(this.files[1], this.files[0]);
        open = this.current();
      }
      open.bytes += fs.writeSync(open.descriptor, line);
    } catch {
      // A full disk or a deleted folder costs log lines, not the sandbox.
    }
  }

  close(): void {
    if (this.open) fs.closeSync(this.open.descriptor);
    this.open = undefined;
  }

  private current(): { readonly descriptor: number; bytes: number } {
    if (this.open) return this.open;
    const descriptor = fs.openSync(this.files[1], 'a');
    return (this.open = { descriptor, bytes: fs.fstatSync(descriptor).size });
  }
}
