import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Bucket, drawFrom, type Level } from './token-bucket.js';

function bucketOf(bucket: Bucket) {
  let level: Level | undefined;
  return (nowMs: number, needs = 1, takes = needs) => {
    const { count, next } = drawFrom(level, { bucket, needs, takes }, nowMs);
    level = next ?? level;
    return { ...count, isAdmitted: count.used <= bucket.capacity };
  };
}

const THREE_A_SECOND = { capacity: 3, refillTokens: 3, periodMs: 1000, tickMs: 1 };

it('gives tokens back one by one, and loses no part of one', () => {
  const draw = bucketOf(THREE_A_SECOND);
  expect(draw(0, 3)).toEqual({ isAdmitted: true, used: 3, resetMs: 0, fullInMs: 1000 });
  expect(draw(333)).toMatchObject({ isAdmitted: false, resetMs: 1 });
  expect([334, 666, 667, 999, 1000].map((atMs) => draw(atMs).isAdmitted)).toEqual([true, false, true, false, true]);
});

it("refills at each second of the clock when that is its tick, as Spring Cloud Gateway's does", () => {
  const draw = bucketOf({ capacity: 10, refillTokens: 2, periodMs: 1000, tickMs: 1000 });
  draw(5900, 10);
  expect(draw(5999, 3)).toMatchObject({ isAdmitted: false, resetMs: 1001 });
  expect(draw(6000, 2)).toMatchObject({ isAdmitted: true, used: 10 });
});

it('takes what there is of time that is spent already, and keeps no debt', () => {
  const draw = bucketOf(THREE_A_SECOND);
  expect(draw(0, 0, 50)).toMatchObject({ isAdmitted: true, used: 3 });
  expect(draw(334, 1, 0)).toMatchObject({ isAdmitted: true, used: 2 });
});

it('refills nothing twice for a gateway whose clock is behind', () => {
  const draw = bucketOf(THREE_A_SECOND);
  expect([draw(9000, 2), draw(4000), draw(9000)].map(({ isAdmitted }) => isAdmitted)).toEqual([true, true, false]);
});

it('refuses for ever what is more than it holds', () => {
  expect(bucketOf({ ...THREE_A_SECOND, capacity: 0, refillTokens: 0 })(0)).toMatchObject({ used: 1, resetMs: 1000 });
});

it('admits a refused draw at the very time that it named, and is full at the time that it named', () => {
  const whole = (max: number) => fc.integer({ min: 1, max });
  const shape = { capacity: whole(9), refillTokens: whole(9), periodMs: whole(5).map((s) => s * 1000) };
  const buckets = fc.record({ ...shape, tickMs: fc.constantFrom(1, 1000) });
  fc.assert(
    fc.property(buckets, fc.array(fc.tuple(fc.nat(900), whole(9))), (bucket, steps) => {
      const draw = bucketOf(bucket);
      let nowMs = 0;
      for (const [pauseMs, wanted] of steps) {
        const needs = Math.min(wanted, bucket.capacity);
        const { isAdmitted, resetMs, fullInMs } = draw((nowMs += pauseMs), needs);
        const [tokens, inMs] = isAdmitted ? [bucket.capacity, fullInMs] : [needs, resetMs];
        expect([inMs - 1, inMs].map((ms) => draw(nowMs + ms, tokens, 0).isAdmitted)).toEqual([false, true]);
      }
    }),
  );
});
