import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { releaseMemoryWhenIdle } from './idle-memory.js';

it('collects once after each load, and neither under load nor again and again', () => {
  const clock = new ManualClock();
  const own = { share: 0.9, megabytes: 60, releases: 0 };
  releaseMemoryWhenIdle(clock, {
    busyShare: () => own.share,
    heapBytes: () => own.megabytes * 2 ** 20,
    release: () => void Object.assign(own, { megabytes: 25, releases: own.releases + 1 }),
  });
  const releasesAfter = (ms, state) => (Object.assign(own, state), clock.advanceMs(ms), own.releases);

  expect(releasesAfter(60_000, {})).toBe(0);
  expect(releasesAfter(5000, { share: 0.01 })).toBe(1);
  expect(releasesAfter(5000, { share: 0.9, megabytes: 60 })).toBe(1);
  expect(releasesAfter(60_000, { share: 0.01 })).toBe(2);
  expect(releasesAfter(60_000, { megabytes: 28 })).toBe(2);
  expect(releasesAfter(60_000, { megabytes: 40 })).toBe(3);
});
