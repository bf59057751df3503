import { expect, it } from 'vitest';
import { z } from 'zod';
import { defineSettings, Settings } from '#libs/config';
import { ManualClock, silentLogger } from '#libs/core';
import { Overrides, parseOverrideRequest } from './overrides.js';

const section = defineSettings('seats', z.object({ maxCount: z.int(), open: z.boolean().default(true) }));

function rig() {
  const clock = new ManualClock();
  const settings = Settings.of({ 'seats.max-count': 1 });
  const overrides = new Overrides(settings, clock, silentLogger);
  const put = (values: object, time?: string) => overrides.put(parseOverrideRequest({ settings: values, for: time }));
  return { clock, settings, overrides, put, seats: settings.watch(section) };
}

it('outranks all else, outlives a refresh, and gives way at its own time', async () => {
  const { clock, settings, put, seats } = rig();
  put({ 'seats.maxCount': 2 }, '10s');
  put({ 'seats.open': false }, '20s');
  await settings.set('seats.max-count', '3');
  await settings.refresh();
  expect(seats.current).toEqual({ maxCount: 2, open: false });
  clock.advanceMs(10_000);
  expect(seats.current).toEqual({ maxCount: 3, open: false });
  clock.advanceMs(10_000);
  expect([seats.current.open, clock.pendingTimers]).toEqual([true, 0]);
});

it('takes nothing of a request with a wrong value', () => {
  const { overrides, put, seats } = rig();
  expect(() => put({ 'seats.open': false, 'seats.maxCount': 'many' })).toThrow(/"many"/);
  expect(() => put({ seats: { open: false } })).toThrow('settings must map keys');
  expect([seats.current.open, overrides.list()]).toEqual([true, []]);
});

it('takes a key back on null, and masks secrets', () => {
  const { overrides, put, seats } = rig();
  put({ 'seats.open': false, 'db.password': 'hunter2' });
  put({ 'seats.open': null });
  expect(seats.current.open).toBe(true);
  expect(overrides.list()).toEqual([
    { key: 'db.password', value: expect.stringMatching(/^\*+$/), remainingMs: 3_600_000 },
  ]);
  expect(overrides.clear()).toBe(1);
});
