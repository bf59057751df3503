import type { Cancellation } from '#libs/core';

/**
 * Lets a limited number of tasks run, and the others wait their turn. It stands in front of the bulkhead: time spent
 * here does not count towards a command's timeout, so a long page cannot open the circuit of a healthy service.
 */
export class Semaphore {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(private readonly limit: () => number) {}

  /** A cancellation ends the wait, and rejects with its reason. A task that has started runs to its end. */
  async run<T>(task: () => Promise<T>, cancellation: Cancellation): Promise<T> {
    await new Promise<void>((resolve, reject) => {
      const admit = (): void => {
        stopListening();
        resolve();
      };
      this.waiting.add(admit);
      const stopListening = cancellation.onCancel((reason) => {
        this.waiting.delete(admit);
        reject(reason);
      });
      this.admitWaiting();
    });
    try {
      return await task();
    } finally {
      this.running--;
      this.admitWaiting();
    }
  }

  private admitWaiting(): void {
    for (const admit of this.waiting) {
      if (this.running >= this.limit()) return;
      this.running++;
      this.waiting.delete(admit);
      admit();
    }
  }
}
