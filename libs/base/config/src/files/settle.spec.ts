import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { LONGEST_UNREST_MS, readSettled, SETTLE_MS } from './settle.js';

/** A file that is `states[i][1]` from the time `states[i][0]` on. */
async function read(states: [number, string][], startMs: number, diskIsAheadMs = 0) {
  const clock = new ManualClock(0);
  clock.advanceMs(startMs);
  const now = () => states.findLast(([sinceMs]) => sinceMs <= clock.nowMs())!;
  const look = async () => ({ mark: now().join(), changedMs: now()[0] + diskIsAheadMs });
  const result = readSettled(look, async () => now()[1], clock).then((settled) => ({
    content: settled?.content,
    tookMs: clock.nowMs() - startMs,
  }));
  await clock.advanceAsyncMs(2 * LONGEST_UNREST_MS);
  return result;
}

it('reads an old file at once, and one from the future after one wait', async () => {
  expect(await read([[0, 'whole']], 1000)).toEqual({ content: 'whole', tookMs: 0 });
  expect(await read([[0, 'whole']], 1000, 60_000)).toEqual({ content: 'whole', tookMs: SETTLE_MS });
});

it('never gives what an editor leaves for a moment, whenever it is asked', async () => {
  const saves = fc.array(
    fc.record({ wholeMs: fc.integer({ min: 1, max: 600 }), gapMs: fc.integer({ min: 1, max: SETTLE_MS - 1 }) }),
    { maxLength: 5 },
  );
  await fc.assert(
    fc.asyncProperty(saves, fc.nat(2000), async (all, askedMs) => {
      let atMs = 0;
      const states = all.flatMap(({ wholeMs, gapMs }) => [
        [(atMs += wholeMs), ''],
        [(atMs += gapMs), 'whole'],
      ]) as [number, string][];
      expect((await read([[-1000, 'whole'], ...states], askedMs)).content).toBe('whole');
    }),
  );
});

it('takes a file that stays empty for empty, and gives up on one that never rests', async () => {
  expect(
    (
      await read(
        [
          [0, 'whole'],
          [990, ''],
        ],
        1000,
      )
    ).content,
  ).toBe('');
  const restless = Array.from({ length: 200 }, (_, at): [number, string] => [at * 100, 'some']);
  expect((await read(restless, 1000)).content).toBeUndefined();
});
