import { expect, it } from 'vitest';
import { pendingCall, rig, settled } from '../test/rig.js';

it.each([
  [10, 10, 'OPEN'],
  [11, 9, 'CLOSED'],
  [0, 19, 'CLOSED'],
  [101, 100, 'CLOSED'],
])('after %i successes and %i failures it is %s', async (successes, failures, state) => {
  const { command, clock, succeed, fail } = rig();
  await succeed(successes);
  await fail(failures);
  clock.advanceMs(499);
  expect(command.state).toBe('CLOSED');
  clock.advanceMs(1);
  expect(command.state).toBe(state);
});

it('opens when old successes leave the window', async () => {
  const { command, clock, succeed, fail } = rig();
  await succeed(100);
  clock.advanceMs(5000);
  await fail(20);
  clock.advanceMs(5499);
  expect(command.state).toBe('CLOSED');
  clock.advanceMs(1);
  expect(command.state).toBe('OPEN');
});

it('announces each change with its reason, also when no call follows', async () => {
  const { breakers, clock, settings, succeed, fail } = rig();
  const heard: string[] = [];
  breakers.onStateChange(() => {
    throw new Error('A broken listener harms nobody');
  });
  breakers.onStateChange(({ commandKey, to, reason }) => heard.push(`${commandKey} ${to}: ${reason}`));
  await succeed(8);
  await fail(12);
  clock.advanceMs(500);
  expect(heard).toEqual(['fares OPEN: 12 of 20 calls failed, limit 50%']);

  clock.advanceMs(5001);
  await fail();
  clock.advanceMs(5001);
  await succeed();
  await settings.set('hystrix.command.default.circuitBreaker.forceOpen', 'true');
  expect(heard.slice(1)).toEqual([
    'fares HALF_OPEN: 5000 ms have passed, so one call may probe',
    'fares OPEN: the probe failed',
    'fares HALF_OPEN: 5000 ms have passed, so one call may probe',
    'fares CLOSED: the probe succeeded',
    'fares FORCED_OPEN: the settings changed',
  ]);
  expect(breakers.stateChanges()).toHaveLength(6);
});

it('lets one probe through at a time, and reopens if it fails after a quiet spell', async () => {
  const { command, clock, trip } = rig();
  await trip();
  clock.advanceMs(3_600_000);
  const [probe, second] = [pendingCall(command), pendingCall(command)];
  await settled();
  expect([probe.started, second.outcome, command.state]).toEqual([true, 'SHORTCIRCUIT', 'HALF_OPEN']);

  await clock.advanceAsyncMs(1000);
  expect([probe.outcome, command.state]).toEqual(['TIMEOUT', 'OPEN']);
  clock.advanceMs(5000);
  expect(pendingCall(command).started).toBe(false);
  clock.advanceMs(1);
  expect(pendingCall(command).started).toBe(true);
});

it('forgets its health on closing, but not the rolling counts', async () => {
  const { command, clock, trip, succeed } = rig();
  await trip();
  clock.advanceMs(5001);
  await succeed();
  clock.advanceMs(1000);
  expect(command.snapshot()).toMatchObject({ circuitState: 'CLOSED', errorCount: 0, rollingCountFailure: 20 });
});

it('never opens when disabled, even if forced', async () => {
  const { command, trip, succeed } = rig({
    'hystrix.command.fares.circuitBreaker': { enabled: false, forceOpen: true },
  });
  await trip();
  await succeed();
  expect(command.snapshot()).toMatchObject({ isCircuitBreakerOpen: false, errorPercentage: 100 });
});

it('counts down to the probe while it is open', async () => {
  const { command, clock, trip, succeed } = rig();
  await trip();
  clock.advanceMs(1200);
  expect(command.snapshot()['nextProbeInMs']).toBe(3800);
  clock.advanceMs(9000);
  expect(command.snapshot()['nextProbeInMs']).toBe(0);
  await succeed();
  expect(command.snapshot()).not.toHaveProperty('nextProbeInMs');
});
