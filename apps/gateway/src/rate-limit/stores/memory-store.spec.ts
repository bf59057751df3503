import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { windowOf } from '../redis-limiter/redis-limiter.filter.js';
import { MemoryStore } from './memory-store.js';

const MONTH_MS = 30 * 86_400_000;

it('starts a window with its first use, and ends it on time, even after a month', async () => {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  clock.advanceMs(400);
  expect(await store.add('a', 1, MONTH_MS)).toEqual({ used: 1, resetMs: MONTH_MS });
  clock.advanceMs(MONTH_MS - 1);
  expect(await store.add('a', 5, MONTH_MS)).toEqual({ used: 6, resetMs: 1 });
  clock.advanceMs(1);
  expect(await store.add('a', 1, MONTH_MS)).toEqual({ used: 1, resetMs: MONTH_MS });
});

it('forgets the caller that has been quiet for longest when it is full', async () => {
  const store = new MemoryStore(new ManualClock(), 2);
  for (const key of ['busy', 'quiet', 'busy', 'new']) await store.add(key, 1, 1000);
  expect((await store.add('busy', 1, 1000)).used).toBe(3);
  expect((await store.add('quiet', 1, 1000)).used).toBe(1);
});

it('admits a request exactly when fewer than the limit were admitted in the window before it', () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 5 }), fc.array(fc.nat(6), { size: 'medium' }), async (limit, pauses) => {
      const clock = new ManualClock();
      const store = new MemoryStore(clock);
      const admitted: number[] = [];
      for (const pause of pauses) {
        clock.advanceMs(pause * 100);
        const hasRoom = admitted.filter((timeMs) => clock.nowMs() - timeMs < 1000).length < limit;
        expect((await store.admit('a', limit, 1000)).used <= limit).toBe(hasRoom);
        if (hasRoom) admitted.push(clock.nowMs());
      }
    }),
  ));

it('counts SECONDS within each second of the clock', async () => {
  const store = new MemoryStore(new ManualClock());
  const countAt = (epochMs: number) => {
    const { counter, apply } = windowOf({ timeUnit: 'SECONDS', permits: 1 }, epochMs);
    return apply(store, counter);
  };
  expect([await countAt(5900), await countAt(5999), await countAt(6000)]).toEqual([
    { used: 1, resetMs: 100 },
    { used: 2, resetMs: 1 },
    { used: 1, resetMs: 1000 },
  ]);
});
