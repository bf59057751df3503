import { systemClock } from '#libs/core';

export const INTERRUPTED = 130;

/** `npm` passes a Ctrl-C on although the terminal has sent it already, so one key press can come twice. */
const ECHO_MS = 1000;

/** Calls `stop` at each of the signals. `isRepeated` says that the user has asked before, and will wait no longer. */
export function onInterrupt(signals: readonly string[], stop: (isRepeated: boolean, signal: string) => void): void {
  let firstMs: number | undefined;
  for (const signal of signals) {
    process.on(signal, () => stop(systemClock.nowMs() - (firstMs ??= systemClock.nowMs()) > ECHO_MS, signal));
  }
}
