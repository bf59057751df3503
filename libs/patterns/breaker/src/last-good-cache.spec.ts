import { expect, it } from 'vitest';
import { z } from 'zod';
import { ManualClock, silentLogger } from '#libs/core';
import { LastGoodCache, type SharedStore } from './index.js';

it('reports the age, and recalls nothing older than its limit', async () => {
  const clock = new ManualClock();
  const cache = new LastGoodCache<number>({ clock, maxEntries: 5, maxAgeMs: 1000 });
  cache.remember('fare', 0);
  clock.advanceMs(1000);
  expect(await cache.recall('fare')).toEqual({ value: 0, ageMs: 1000 });
  clock.advanceMs(1);
  expect(await cache.recall('fare')).toBeUndefined();
});

it('is bounded in entries and in bytes', async () => {
  const cache = new LastGoodCache<string>({ maxEntries: 2, maxBytes: 10, sizeOf: (text) => text.length });
  const kept = async () => (await Promise.all([...'abc'].map((key) => cache.recall(key)))).map((found) => found?.value);
  for (const key of 'abc') cache.remember(key, '');
  expect(await kept()).toEqual([undefined, '', '']);
  cache.remember('c', 'far too long to keep');
  expect(await kept()).toEqual([undefined, '', undefined]);
});

it('answers from memory when the store hangs, fails or holds something else, and warns once', async () => {
  const clock = new ManualClock();
  const warnings: string[] = [];
  const replies = [
    () => new Promise(() => {}),
    () => Promise.reject(new Error('down')),
    async () => '{',
    async () => '{"epochMs":9e15,"value":"x"}',
  ];
  const store = { get: () => replies.shift()!(), set: () => Promise.reject(new Error('down')) } as SharedStore;
  const log = { ...silentLogger, warn: (line: string) => warnings.push(line) };
  const cache = new LastGoodCache({ clock, log, maxEntries: 5, shared: { store, prefix: 'f:', schema: z.number() } });
  cache.remember('fare', 420);
  while (replies.length > 0) {
    const recalled = cache.recall('fare');
    await clock.advanceAsyncMs(200);
    expect((await recalled)?.value).toBe(420);
  }
  expect(warnings).toHaveLength(1);
});
