import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Cancellation } from '#libs/core';
import { Semaphore } from './semaphore.js';

it('runs tasks in turn and within its limit, whatever fails or is cancelled', async () => {
  const plans = fc.array(fc.record({ fails: fc.boolean(), cancelled: fc.boolean() }), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), fc.integer({ min: 1, max: 4 }), plans, async (scheduler, limit, tasks) => {
      const semaphore = new Semaphore(() => limit);
      const started: number[] = [];
      let [running, mostRunning] = [0, 0];
      const outcomes = tasks.map(({ fails, cancelled }, index) => {
        const cancellation = new Cancellation();
        if (cancelled)
          void scheduler.schedule(Promise.resolve()).then(() => cancellation.cancel(new Error('cancelled')));
        const task = async () => {
          started.push(index);
          mostRunning = Math.max(mostRunning, ++running);
          await scheduler.schedule(Promise.resolve());
          running--;
          if (fails) throw new Error('failed');
          return 'done';
        };
        return semaphore.run(task, cancellation).catch((error) => error.message);
      });

      const results = await scheduler.waitFor(Promise.all(outcomes));
      expect(results).toEqual(
        tasks.map(({ fails }, index) => (started.includes(index) ? (fails ? 'failed' : 'done') : 'cancelled')),
      );
      expect(started).toEqual(started.toSorted((a, b) => a - b));
      expect(mostRunning).toBeLessThanOrEqual(limit);
    }),
  );
});

it('does not start a task that was cancelled beforehand', async () => {
  const cancellation = new Cancellation();
  cancellation.cancel(new Error('too late'));
  await expect(new Semaphore(() => 1).run(async () => 'ran', cancellation)).rejects.toThrow('too late');
});
