import { performance } from 'node:perf_hooks';
import { getHeapStatistics } from 'node:v8';
import { type Clock, releaseMemorySoon, systemClock } from '#libs/core';

const LOOK_EVERY_MS = 5000;
/** The share of its time that a process may work and still count as idle. */
const IDLE_BELOW = 0.05;
const WORTH_RELEASING_BYTES = 6 * 2 ** 20;

interface Process {
  /** The share of the time since the last call in which it worked. */
  busyShare(): number;
  heapBytes(): number;
  release(): void;
}

function thisProcess(): Process {
  let before = performance.eventLoopUtilization();
  return {
    busyShare() {
      const [earlier, now] = [before, (before = performance.eventLoopUtilization())];
      return performance.eventLoopUtilization(now, earlier).utilization;
    },
    heapBytes: () => getHeapStatistics().total_physical_size,
    release: releaseMemorySoon,
  };
}

/**
 * Load grows V8's heap by 20 MB and more, which it then keeps, and there is a sidecar for every instance. So the heap is
 * collected when the load is over. A cap on the young generation saves little, and costs each request more CPU.
 */
export function releaseMemoryWhenIdle(clock: Clock = systemClock, own: Process = thisProcess()): void {
  // The size after the last release; unknown until the next look. The first idle moment always has one.
  let settledBytes: number | undefined = 0;
  clock.every(LOOK_EVERY_MS, () => {
    const isIdle = own.busyShare() < IDLE_BELOW;
    const bytes = own.heapBytes();
    // Load that came back just after a release is not what the heap settles at.
    settledBytes ??= isIdle ? bytes : 0;
    if (!isIdle || bytes - settledBytes < WORTH_RELEASING_BYTES) return;
    settledBytes = undefined;
    own.release();
  });
}
