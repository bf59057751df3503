import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { batchWrite } from './write-batch.js';

it('runs the writes of one turn together and in order, and one that a write adds in the next turn', async () => {
  const done = [];
  batchWrite(() => {
    done.push('first');
    process.nextTick(() => done.push('tick'));
    batchWrite(() => done.push('added'));
  });
  batchWrite(() => done.push('second'));
  expect(done).toEqual([]);
  await setImmediate();
  expect(done).toEqual(['first', 'second', 'tick']);
  await setImmediate();
  expect(done.at(-1)).toBe('added');
});
