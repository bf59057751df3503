import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Cancellation } from '#libs/core';
import { ReferenceModel } from '../test/reference-model.js';
import { pendingCall, rig, settled } from '../test/rig.js';
import { BadRequestError } from './index.js';

const rules = fc.record({
  volume: fc.integer({ min: 1, max: 4 }),
  percent: fc.constantFrom(0, 25, 50, 67, 100),
  sleepMs: fc.integer({ min: 0, max: 30 }),
  timeoutMs: fc.integer({ min: 1, max: 40 }),
  permits: fc.integer({ min: 1, max: 4 }),
  snapshotMs: fc.constantFrom(5, 10),
  windowMs: fc.constantFrom(10, 20, 60),
});

const how = fc.constantFrom('ok', 'ok', 'COMMAND_EXCEPTION', 'COMMAND_EXCEPTION', 'BAD_REQUEST', 'cancelled');
const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ kind: fc.constant('start' as const) }) },
  { weight: 8, arbitrary: fc.record({ kind: fc.constant('end' as const), back: fc.nat(2), how }) },
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('wait' as const), ms: fc.oneof(fc.nat(12), fc.nat(90)) }) },
  {
    weight: 1,
    arbitrary: fc.record({
      kind: fc.constant('force' as const),
      flag: fc.constantFrom('forceOpen' as const, 'forceClosed' as const),
      on: fc.constantFrom(true, false, false),
    }),
  },
);

it('behaves as the reference model does, whatever the calls, their order and the time between them', async () => {
  const seen = new Set<unknown>();
  const property = fc.asyncProperty(
    rules,
    fc.array(step, { minLength: 30, maxLength: 80 }),
    fc.boolean(),
    async (limits, steps, peeks) => {
      const model = new ReferenceModel({ ...limits, forceOpen: false, forceClosed: false });
      const { command, clock, settings, breakers } = rig(
        {},
        {
          isolationStrategy: 'SEMAPHORE',
          requestVolumeThreshold: limits.volume,
          errorThresholdPercentage: limits.percent,
          sleepWindowMs: limits.sleepMs,
          timeoutMs: limits.timeoutMs,
          maxConcurrentRequests: limits.permits,
          healthIntervalMs: limits.snapshotMs,
          statsWindowMs: limits.windowMs,
        },
      );
      breakers.onStateChange(({ from, to }) => seen.add(`${from}>${to}`));
      const calls: { call: ReturnType<typeof pendingCall>; cancellation: Cancellation }[] = [];

      for (const next of steps) {
        if (next.kind === 'start') {
          const cancellation = new Cancellation();
          calls.push({ call: pendingCall(command, { cancellation }), cancellation });
          model.start();
        } else if (next.kind === 'wait') {
          clock.advanceMs(next.ms);
          model.advance(next.ms);
        } else if (next.kind === 'force') {
          await settings.set(`hystrix.command.fares.circuitBreaker.${next.flag}`, String(next.on));
          model.rules[next.flag] = next.on;
        } else if (next.back < calls.length) {
          const { call, cancellation } = calls.at(-1 - next.back)!;
          if (next.how === 'ok') call.resolve('ok');
          else if (next.how === 'cancelled') cancellation.cancel(new Error('cancelled'));
          else call.reject(next.how === 'BAD_REQUEST' ? new BadRequestError('bad') : new Error('down'));
          model.end(model.calls.at(-1 - next.back)!, next.how);
        }
        await settled();
        expect(calls.map(({ call }) => call.outcome)).toEqual(model.calls.map(({ outcome }) => outcome));
        // Reading the state brings the circuit up to date. It must behave the same when nobody looks.
        if (peeks) expect(command.state).toBe(model.state);
      }
      expect(command.state).toBe(model.state);
      for (const { outcome } of model.calls) seen.add(outcome);
    },
  );
  await fc.assert(property, { numRuns: 300 });

  const transitions = ['CLOSED>OPEN', 'OPEN>HALF_OPEN', 'HALF_OPEN>OPEN', 'HALF_OPEN>CLOSED', 'FORCED_CLOSED>OPEN'];
  const outcomes = ['ok', 'TIMEOUT', 'SHORTCIRCUIT', 'REJECTED_SEMAPHORE_EXECUTION', 'BAD_REQUEST', 'cancelled'];
  expect([...seen]).toEqual(expect.arrayContaining([...transitions, ...outcomes]));
});
