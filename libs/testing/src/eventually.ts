import { setTimeout as delay } from 'node:timers/promises';

/** Tries `check` until it stops throwing, for waiting on real processes. Past the limit, its last error is thrown. */
export async function eventually<T>(check: () => T | Promise<T>, limitMs: number = 45_000): Promise<T> {
  const deadlineMs = Date.now() + limitMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() >= deadlineMs) throw error;
    }
    await delay(50);
  }
}
