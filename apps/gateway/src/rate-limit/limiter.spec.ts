import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { Hooks } from './hooks.js';
import { Limiter } from './limiter.js';
import type { Count } from './stores/counter-store.js';
import { MemoryStore } from './stores/memory-store.js';

function setUp(answer: () => Promise<Count>) {
  const clock = new ManualClock();
  const [asked, failedKeys, warnings]: string[][] = [[], [], []];
  const limiter = new Limiter({
    name: 'limits',
    store: { kind: 'redis', current: Promise.resolve(new MemoryStore(clock)) },
    hooks: new Hooks(() => [{ type: 'ratelimit', onStoreError: (_error, key) => failedKeys!.push(key) }], silentLogger),
    clock,
    log: { ...silentLogger, warn: (message) => warnings!.push(message) },
  });
  const charge = (key = 'a') =>
    limiter.charge({
      key,
      counter: 'c',
      limit: 1,
      timeoutMs: 100,
      apply: (_store, storeKey) => (asked!.push(storeKey), answer()),
    });
  return { clock, limiter, charge, asked: asked!, failedKeys, warnings };
}

it('gives up on a slow store at the timeout, tells the hook each time, and the log once', async () => {
  const { clock, limiter, charge, failedKeys, warnings } = setUp(() => new Promise(() => {}));
  const charges = Promise.all([charge('a'), charge('b')]);
  await nextTurn();
  clock.advanceMs(100);
  expect(await charges).toEqual([undefined, undefined]);
  expect(failedKeys).toEqual(['a', 'b']);
  expect(warnings).toEqual(['limits lets requests pass uncounted, as its redis store failed: no answer within 100 ms']);
  expect(limiter.totals.storeErrors).toBe(2);
});

it.each([
  [60_000, 1000],
  [300, 300],
])('does not ask again about a caller who is refused for %i ms until %i ms have passed', async (resetMs, quietMs) => {
  const { clock, charge, asked } = setUp(() => Promise.resolve({ used: 2, resetMs }));
  await charge();
  clock.advanceMs(quietMs - 1);
  expect(await charge()).toEqual({ used: 2, resetMs: resetMs - quietMs + 1 });
  expect(asked).toHaveLength(1);
  clock.advanceMs(1);
  await charge();
  expect(asked).toHaveLength(2);
});

it('gives the store short, plain and distinct keys', async () => {
  const { charge, asked } = setUp(() => Promise.resolve({ used: 1, resetMs: 1 }));
  for (const key of ['gw:a', 'gw:\0', `${'x'.repeat(999)}1`, `${'x'.repeat(999)}2`]) await charge(key);
  expect(asked[0]).toBe('gw:a:c');
  expect(new Set(asked).size).toBe(4);
  for (const key of asked) expect(key).toMatch(/^[ -~]{1,255}$/);
});
