import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { FakeRun, settled } from '../test/fake-run.js';
import { Instance } from './instance.js';

function setUp() {
  const clock = new ManualClock();
  const runs: FakeRun[] = [];
  const news: string[] = [];
  const launch = () => runs[runs.push(new FakeRun()) - 1]!;
  const instance = new Instance({ label: 'shop:1', clock, launch, onChange: (line) => line && news.push(line) });
  return { clock, runs, news, instance, run: () => runs.at(-1)! };
}

async function running() {
  const world = setUp();
  const started = world.instance.start();
  world.run().listen();
  await started;
  return world;
}

it('restarts after a crash, waits twice as long each time up to 30 s, and says why', async () => {
  const { clock, run, runs, news } = await running();
  for (const waitMs of [1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]) {
    const before = runs.length;
    run().exit(1);
    await clock.advanceAsyncMs(waitMs - 1);
    expect(runs).toHaveLength(before);
    await clock.advanceAsyncMs(1);
    expect(runs).toHaveLength(before + 1);
  }
  expect(news.slice(1, 3)).toEqual([
    'shop:1 crashed with exit code 1; restarting in 1 s',
    'shop:1 failed to restart (Port 1 is taken); restarting in 2 s',
  ]);
});

it('forgets earlier crashes after a steady minute', async () => {
  const { clock, run, news } = await running();
  run().exit(null);
  await clock.advanceAsyncMs(1000);
  run().listen();
  await clock.advanceAsyncMs(60_000);
  run().exit(null);
  await settled();
  expect(news.at(-1)).toBe('shop:1 crashed with signal SIGKILL; restarting in 1 s');
});

it('takes a clean exit for a wish to stop', async () => {
  const { clock, run, instance } = await running();
  run().exit(0);
  await settled();
  expect([instance.state, instance.pid, clock.pendingTimers]).toEqual(['stopped', undefined, 0]);
});

it('reports a start that fails to whoever asked, and does not retry it', async () => {
  const { clock, run, instance } = setUp();
  const started = instance.start();
  run().exit(1);
  await expect(started).rejects.toThrow('Port 1 is taken');
  expect([instance.state, clock.pendingTimers]).toEqual(['stopped', 0]);
});

it('lets a kill overtake a slow stop', async () => {
  const { instance } = await running();
  await Promise.all([instance.stop(), instance.kill()]);
  expect(instance.state).toBe('killed');
});

it('is replaced on a restart, and tries again if the new process fails', async () => {
  const { instance, run, runs, news } = await running();
  const restarted = instance.restart();
  run().exit(0);
  await settled();
  run().exit(1);
  await expect(restarted).rejects.toThrow('Port 1 is taken');
  expect(instance.state).toBe('crashed');

  const mended = instance.restart();
  run().listen();
  await mended;
  expect([runs.length, news[1], news.at(-1)]).toEqual([3, 'shop:1 is restarting', 'shop:1 is up']);
});

it('never runs two processes, and ends up as the last command says, in any order of events', async () => {
  const events = fc.constantFrom('start', 'stop', 'kill', 'restart', 'listen', 'crash', 'obey', 'wait');
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(events, fc.boolean()), { size: 'medium' }), async (steps) => {
      const { clock, runs, instance } = setUp();
      const obey = () => runs.at(-1)?.askedToStop && runs.at(-1)?.exit(0);
      let lastCommand = 'stop';
      for (const [event, pause] of steps) {
        if (event === 'start' || event === 'stop' || event === 'kill') {
          instance[(lastCommand = event)]().catch(() => {});
        } else if (event === 'restart') instance.restart().catch(() => {});
        else if (event === 'listen') runs.at(-1)?.listen();
        else if (event === 'crash') runs.at(-1)?.exit(1);
        else if (event === 'obey') obey();
        else clock.advanceMs(30_000);
        if (pause) await settled();
        expect(runs.filter(({ alive }) => alive).length).toBeLessThanOrEqual(1);
      }
      await settled();
      obey();
      await clock.advanceAsyncMs(60_000);
      const isAlive = runs.some(({ alive }) => alive);
      expect(['starting', 'running'].includes(instance.state)).toBe(isAlive);
      if (lastCommand !== 'start') expect(isAlive).toBe(false);
    }),
    { numRuns: 500 },
  );
});
