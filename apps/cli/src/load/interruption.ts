import { Cancellation, CodedError, systemClock } from '#libs/core';

export const INTERRUPTED = 130;

/** `npm run` passes a Ctrl-C on although the terminal has sent it already, so one key press can come twice. */
const ECHO_MS = 1000;

/** Turns Ctrl-C, a kill or a closed terminal into a cancellation. A second Ctrl-C leaves at once. */
export function watchForInterruption(): Cancellation {
  const interrupt = new Cancellation();
  let firstMs: number | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      firstMs ??= systemClock.nowMs();
      interrupt.cancel(new CodedError('INTERRUPTED', 'The run was interrupted'));
      if (signal !== 'SIGINT' || systemClock.nowMs() - firstMs < ECHO_MS) return;
      console.error('Left before the sandbox was healed. The console\'s "heal everything" does the rest.');
      process.exit(INTERRUPTED);
    });
  }
  return interrupt;
}
