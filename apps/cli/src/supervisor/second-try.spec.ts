import { expect, it, vi } from 'vitest';
import { FakeRun, settled } from '../test/fake-run.js';
import { withSecondTry } from './second-try.js';

it('goes on as the second run when the first does not start', async () => {
  const [first, second] = [new FakeRun(), new FakeRun()];
  const run = withSecondTry(first, () => second);
  first.exit(1);
  await settled();
  second.listen();
  await run.serving;
  run.stop();
  second.exit(0);
  expect([run.pid, second.askedToStop, await run.exited]).toEqual([second.pid, true, { code: 0, signal: null }]);
});

it.each(['stop', 'kill'] as const)('tries no more after %s', async (end) => {
  const [first, second] = [new FakeRun(), vi.fn()];
  const run = withSecondTry(first, second);
  run[end]();
  first.exit(1);
  await expect(run.serving).rejects.toThrow('did not start');
  expect(second).not.toHaveBeenCalled();
});
