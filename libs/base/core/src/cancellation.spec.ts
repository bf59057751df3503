import { expect, it, vi } from 'vitest';
import { Cancellation } from './cancellation.js';

it('tells each listener once, late ones too, but not those that stopped listening', () => {
  const cancellation = new Cancellation();
  const [early, gone, late] = [vi.fn(), vi.fn(), vi.fn()];
  const reason = new Error('first');
  cancellation.onCancel(early);
  cancellation.onCancel(gone)();
  cancellation.cancel(reason);
  cancellation.cancel(new Error('second'));
  cancellation.onCancel(late);
  expect([early.mock.calls, gone.mock.calls, late.mock.calls]).toEqual([[[reason]], [], [[reason]]]);
});

it('aborts its signal, whether that is read before or after', () => {
  const [before, after] = [new Cancellation(), new Cancellation()];
  const { signal } = before;
  const reason = new Error('gone');
  for (const cancellation of [before, after]) cancellation.cancel(reason);
  expect([signal.reason, after.signal.reason]).toEqual([reason, reason]);
});
