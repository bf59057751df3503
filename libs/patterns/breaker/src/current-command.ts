import { AsyncLocalStorage } from 'node:async_hooks';
import type { Cancellation } from '#libs/core';
import type { Command } from './command.js';

const storage = new AsyncLocalStorage<{ command?: Command; readonly cancellation: Cancellation }>();

/** Runs the work of a command so that whatever it calls can find out. `Command.run` alone does not pay for that. */
export async function asWorkOf<T>(command: Command, cancellation: Cancellation, work: () => T): Promise<Awaited<T>> {
  const current: ReturnType<typeof storage.getStore> = { command, cancellation };
  try {
    return await storage.run(current, work);
  } finally {
    // What the work left behind, such as a timer, runs outside the command's timeout and bulkhead.
    current.command = undefined;
  }
}

/** Whether the caller runs as the work of this command. */
export function isInside(command: Command): boolean {
  return storage.getStore()?.command === command;
}

/** Inside a `@HystrixCommand` method: what is cancelled when the call times out. Hand its `signal` to `fetch`. */
export function currentCancellation(): Cancellation | undefined {
  return storage.getStore()?.cancellation;
}
