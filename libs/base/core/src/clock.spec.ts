import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextRound } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { sleep, systemClock, timeLimit, within } from './clock.js';
import { ManualClock } from './manual-clock.js';

it('lets an answer that came while the process stood still call its timeout off', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const caller = connect((server.address() as AddressInfo).port, '127.0.0.1');
  const [[peer]] = (await Promise.all([once(server, 'connection'), once(caller, 'connect')])) as [[Socket], unknown];
  onTestFinished(() => void [caller.destroy(), peer.destroy(), server.close()]);

  const events: string[] = [];
  caller.on('data', () => {
    events.push('answer');
    callOff();
  });
  await nextRound();
  const callOff = systemClock.after(1, () => events.push('timeout'));
  peer.write('answer');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  await sleep(systemClock, 1);
  expect(events).toEqual(['answer']);
});

it('gives the outcome of work that ends in time, and leaves no timer', async () => {
  const clock = new ManualClock();
  expect(await within(clock, 100, Promise.resolve('done'), () => 'late')).toBe('done');
  await expect(within(clock, 100, Promise.reject(new Error('broke')), () => 'late')).rejects.toThrow('broke');
  await nextRound();
  expect(clock.pendingTimers).toBe(0);
});

it('answers in place of work that is still running at the limit', async () => {
  const clock = new ManualClock();
  const outcome = within(clock, 100, new Promise<string>(() => {}), () => `late at ${clock.nowMs()}`);
  clock.advanceMs(500);
  expect(await outcome).toBe('late at 100');
});

it.each([
  [0, 1000],
  [60_000, 2000],
])('ends a time limit of 1 s, with %i ms slept through, after %i ms awake', (sleptMs, awakeMs) => {
  const clock = new ManualClock();
  let endedAtMs;
  let asleepMs = 0;
  const sleeper = Object.assign(Object.create(clock), {
    nowMs: () => clock.nowMs() + asleepMs,
    after: clock.after.bind(clock),
  });
  timeLimit(sleeper, 1000, () => (endedAtMs = clock.nowMs()));
  asleepMs = sleptMs;
  clock.advanceMs(5000);
  expect(endedAtMs).toBe(awakeMs);
});
