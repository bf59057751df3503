import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { StoreUnavailableError } from './crud.repository.js';
import { waitForStore } from './wait-for-store.js';

it('says that it waits for a late database, and warns only once that has taken half a minute', async () => {
  const clock = new ManualClock();
  const lines = [];
  const note = (level) => (message) => lines.push(`${level} ${message}`);
  const log = { ...silentLogger, info: note('INFO'), warn: note('WARN') };
  const startMs = clock.nowMs();
  const open = async () => {
    if (clock.nowMs() - startMs < 35_000) throw new StoreUnavailableError('PostgreSQL', new Error('refused'));
    return 'store';
  };

  const opened = waitForStore('the fares', open, { clock, log });
  for (let second = 0; second < 36; second++) {
    await setImmediate();
    clock.advanceMs(1000);
  }

  expect(await opened).toBe('store');
  expect(lines.map((line) => line.split(' ', 1)[0])).toEqual(['INFO', 'INFO', 'INFO', 'WARN']);
  expect(lines[0]).toMatch(/Waiting for the fares.*refused/);
});
