import { expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { LastGoodCache } from '#libs/breaker';
import { Settings } from '#libs/config';
import { ManualClock } from '#libs/core';
import { connectRedis } from '#libs/pool';
import { eventually, startRedis } from '#libs/testing';

it('lets replicas share their last good values, through the loss of one rack and then of both', async () => {
  const [east, west] = await Promise.all([startRedis(), startRedis()]);
  for (const server of [east, west]) onTestFinished(() => server.stop('SIGKILL'));
  const clock = new ManualClock();
  const settings = Settings.of({ 'dyno.fares.hosts': `${east.address}:east,${west.address}:west` });
  const replica = async () => {
    const store = await connectRedis({ name: 'fares', settings });
    onTestFinished(() => store?.close());
    return new LastGoodCache({ clock, maxEntries: 10, shared: { store, prefix: 'fare:', schema: z.int() } });
  };
  const [a, b] = [await replica(), await replica()];

  b.remember('Moskau', 400);
  b.remember('Prag', 277);
  await eventually(async () => expect([await a.recall('Moskau'), await a.recall('Prag')]).not.toContain(undefined));
  clock.advanceMs(1000);
  a.remember('Moskau', 420);
  a.forget('Prag');
  clock.advanceMs(5000);
  const bKnowsTheNews = async () =>
    expect([await b.recall('Moskau'), await b.recall('Prag')]).toEqual([{ value: 420, ageMs: 5000 }, undefined]);
  await eventually(bKnowsTheNews);

  await east.stop('SIGKILL');
  await eventually(bKnowsTheNews);
  await west.stop('SIGKILL');
  expect(await a.recall('Moskau')).toEqual({ value: 420, ageMs: 5000 });
});
