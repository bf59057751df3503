const MOST_UNREAD_BYTES = 4 * 2 ** 20;

let isGuarded = false;

/** Writes to stdout. When nobody reads it, lines are dropped: they neither fill memory nor end the process. */
export function standardOutput(line: string): void {
  if (!isGuarded) for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  isGuarded = true;
  if (process.stdout.writable && process.stdout.writableLength < MOST_UNREAD_BYTES) process.stdout.write(line);
}
