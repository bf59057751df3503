let batch: (() => void)[] = [];

function flush(): void {
  const writes = batch;
  batch = [];
  for (const write of writes) write();
}

/**
 * Holds a write to a socket until the event loop has read all that was waiting, and then makes such writes in one go.
 * A peer on the same machine falls asleep between writes that are spread out, and waking it costs more than the write.
 * `write` must not throw.
 */
export function batchWrite(write: () => void): void {
  if (batch.push(write) === 1) setImmediate(flush);
}
