import { AsyncLocalStorage } from 'node:async_hooks';
import type { Cancellation } from '#libs/core';

const storage = new AsyncLocalStorage<Cancellation>();

export function withCancellation<T>(cancellation: Cancellation, work: () => T): T {
  return storage.run(cancellation, work);
}

/** Inside a `@HystrixCommand` method: what is cancelled when the call times out. Hand its `signal` to `fetch`. */
export function currentCancellation(): Cancellation | undefined {
  return storage.getStore();
}
