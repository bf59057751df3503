import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Node makes a small object for each `process.nextTick`, and there are several for each request. If a full collection
 * finds none alive, V8 forgets their shape, and makes all later ones by a slow path that costs a tenth of a heartbeat's
 * CPU. So one is kept for good. Call this before the app first falls idle.
 */
export function keepTicksQuick(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
