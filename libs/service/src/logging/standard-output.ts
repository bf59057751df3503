const MOST_UNREAD_BYTES = 4 * 2 ** 20;

/** Writes to stdout. When nobody reads it, lines are dropped: they neither fill memory nor end the process. */
export function standardOutput(): (line: string) => void {
  process.stdout.on('error', () => {});
  process.stderr.on('error', () => {});
  return (line) => {
    if (process.stdout.writable && process.stdout.writableLength < MOST_UNREAD_BYTES) process.stdout.write(line);
  };
}
