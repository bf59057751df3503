import { type Clock, type Logger, sleep } from '#libs/core';
import { StoreUnavailableError } from './crud.repository.js';

const RETRY_MS = 250;
const REMINDER_MS = 10_000;
const PATIENCE_MS = 30_000;

/** Tries `open` for as long as the database is unavailable, and says so. Any other failure ends the wait. */
export async function waitForStore<T>(
  description: string,
  open: () => Promise<T>,
  { clock, log }: { clock: Clock; log: Logger },
): Promise<T> {
  const startMs = clock.nowMs();
  let nextReminderMs = startMs;
  for (;;) {
    try {
      return await open();
    } catch (error) {
      if (!(error instanceof StoreUnavailableError)) throw error;
      if (clock.nowMs() >= nextReminderMs) {
        // A database that starts together with its service is often a little later, and that is no cause for a warning.
        const level = clock.nowMs() - startMs < PATIENCE_MS ? 'info' : 'warn';
        log[level](`Waiting for ${description}. ${error.message}`);
        nextReminderMs = clock.nowMs() + REMINDER_MS;
      }
    }
    await sleep(clock, RETRY_MS);
  }
}
