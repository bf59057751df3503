import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it } from 'vitest';
import { Cancellation } from '#libs/core';
import { pendingCall, rig, settled } from '../test/rig.js';
import { BadRequestError, type CommandError } from './index.js';

const down = () => Promise.reject(new Error('down'));
const codeOf = (cause: CommandError) => `fallback for ${cause.code}`;
const outcomesOf = (calls: { outcome: unknown }[]) => calls.map(({ outcome }) => outcome);

describe('timeout', () => {
  it('aborts the work, frees its place, and hands a late result to discard', async () => {
    const { command, clock } = rig({ 'hystrix.threadpool.fares.coreSize': 1 });
    const discarded: unknown[] = [];
    const call = pendingCall(command, { fallback: codeOf, discard: (late) => discarded.push(late) });
    const { signal } = call.cancellation!;
    await clock.advanceAsyncMs(999);
    expect(signal.aborted).toBe(false);
    await clock.advanceAsyncMs(1);
    expect([call.outcome, signal.reason.message]).toEqual(['fallback for TIMEOUT', 'fares timed out after 1000 ms']);
    expect(pendingCall(command).started).toBe(true);

    call.resolve('late');
    await settled();
    expect([discarded, command.totals.Success, command.totals.Timeout]).toEqual([['late'], 0, 1]);
  });

  it('leaves the work running, and in its place, without interruptOnTimeout', async () => {
    const { command, clock } = rig({}, { interruptOnTimeout: false, threadPool: { coreSize: 1 } });
    const call = pendingCall(command);
    await clock.advanceAsyncMs(1000);
    expect([call.outcome, call.cancellation?.reason, pendingCall(command).started]).toEqual([
      'TIMEOUT',
      undefined,
      false,
    ]);
    call.reject(new Error('late'));
    await settled();
    expect(pendingCall(command).started).toBe(true);
  });

  it('can be switched off, or put off', async () => {
    const { command, breakers, clock } = rig({ 'hystrix.command.fares.execution.timeout.enabled': false });
    let startTimer!: () => void;
    const calls = [
      pendingCall(command),
      pendingCall(breakers.command('upload'), { deferTimeout: (start) => (startTimer = start) }),
    ];
    await clock.advanceAsyncMs(5000);
    expect(outcomesOf(calls)).toEqual(['pending', 'pending']);
    startTimer();
    await clock.advanceAsyncMs(1000);
    expect(outcomesOf(calls)).toEqual(['pending', 'TIMEOUT']);
  });

  it('leaves no timer behind', async () => {
    const { breakers, clock, succeed, fail } = rig();
    await succeed();
    await fail();
    breakers.close();
    expect(clock.pendingTimers).toBe(0);
  });
});

describe('bulkhead', () => {
  const started = (calls: { started: boolean }[]) => calls.filter((call) => call.started).length;

  it.each([
    [{}, 10, 0],
    [{ coreSize: 2, maxQueueSize: 3 }, 2, 3],
    [{ coreSize: 2, maxQueueSize: 50 }, 2, 5],
    [{ coreSize: 2, maximumSize: 4 }, 2, 0],
    [{ coreSize: 2, maximumSize: 4, allowMaximumSizeToDivergeFromCoreSize: true, maxQueueSize: 3 }, 4, 3],
  ])('a thread pool with %j runs %i calls and queues %i', async (pool, running, queued) => {
    const { command } = rig({ 'hystrix.threadpool.default': pool });
    const calls = Array.from({ length: 20 }, () => pendingCall(command));
    await settled();
    const rejected = outcomesOf(calls).filter((outcome) => outcome === 'REJECTED_THREAD_EXECUTION');
    expect([started(calls), rejected.length]).toEqual([running, 20 - running - queued]);
  });

  it('serves the queue in order, each call in its own async context, and skips one that timed out there', async () => {
    const { command, breakers, clock } = rig({}, { threadPool: { coreSize: 1, maxQueueSize: 5 } });
    const context = new AsyncLocalStorage<string>();
    const first = pendingCall(command);
    const hasty = pendingCall(breakers.command('hasty', { group: 'fares', timeoutMs: 10 }));
    const order: unknown[] = [];
    const later = ['a', 'b'].map((name) => context.run(name, () => command.run(() => order.push(context.getStore()))));
    await clock.advanceAsyncMs(10);
    first.resolve();
    await Promise.all(later);
    expect([order, hasty.outcome, hasty.started]).toEqual([['a', 'b'], 'TIMEOUT', false]);
  });

  it('starts waiting calls when a refresh enlarges the pool', async () => {
    const { command, settings } = rig({ 'hystrix.threadpool.fares': { coreSize: 1, maxQueueSize: 5 } });
    const calls = Array.from({ length: 4 }, () => pendingCall(command));
    await settings.set('hystrix.threadpool.fares.coreSize', '3');
    expect(started(calls)).toBe(3);
  });

  it('gives each command its own semaphore', async () => {
    const { command, breakers } = rig({
      'hystrix.command.default.execution.isolation': { strategy: 'semaphore', 'semaphore.maxConcurrentRequests': 1 },
    });
    const calls = [command, command, breakers.command('other', { group: 'fares' })].map((each) => pendingCall(each));
    await settled();
    expect(outcomesOf(calls)).toEqual(['pending', 'REJECTED_SEMAPHORE_EXECUTION', 'pending']);
  });
});

describe('fallback', () => {
  it('knows the cause, and does not cancel the error', async () => {
    const { command, clock } = rig();
    const thrower = () => {
      throw new RangeError('at once');
    };
    const cause = await command.run(thrower, { fallback: (error) => error });
    expect(cause).toMatchObject({
      code: 'COMMAND_EXCEPTION',
      message: 'fares failed: at once',
      cause: expect.any(RangeError),
    });
    clock.advanceMs(1000);
    expect(command.snapshot()).toMatchObject({
      errorCount: 1,
      rollingCountFallbackSuccess: 1,
      rollingCountExceptionsThrown: 0,
    });
  });

  it('reports the first cause when it is missing, fails or is switched off', async () => {
    const { command, settings } = rig();
    const first = { code: 'COMMAND_EXCEPTION', cause: { message: 'down' } };
    await expect(command.run(down)).rejects.toMatchObject(first);
    const broken = command.run(down, { fallback: () => Promise.reject(new Error('also down')) });
    await expect(broken).rejects.toMatchObject({ ...first, fallbackError: { message: 'also down' } });
    await settings.set('hystrix.command.fares.fallback.enabled', 'false');
    await expect(command.run(down, { fallback: codeOf })).rejects.toMatchObject(first);
    expect(command.totals).toMatchObject({
      FallbackMissing: 1,
      FallbackFailure: 1,
      FallbackSuccess: 0,
      ExceptionsThrown: 3,
    });
  });

  it('is bounded while it waits, but not when it answers at once', async () => {
    const { command } = rig({}, { forceOpen: true });
    const quick = Array.from({ length: 50 }, () => pendingCall(command, { fallback: codeOf }));
    const slow = Array.from({ length: 11 }, () => pendingCall(command, { fallback: () => new Promise(() => {}) }));
    await settled();
    expect(new Set(outcomesOf(quick))).toEqual(new Set(['fallback for SHORTCIRCUIT']));
    expect(outcomesOf(slow).slice(9)).toEqual(['pending', 'REJECTED_SEMAPHORE_FALLBACK']);
  });
});

describe("what is not the service's fault", () => {
  it('passes a bad request to the caller as it is, past the fallback and the health', async () => {
    const { command, clock } = rig();
    for (const error of [new BadRequestError('no such airport'), new SyntaxError('typo')]) {
      const options = { fallback: codeOf, isBadRequest: (thrown: unknown) => thrown instanceof SyntaxError };
      await expect(command.run(() => Promise.reject(error), options)).rejects.toBe(error);
    }
    clock.advanceMs(1000);
    expect(command.snapshot()).toMatchObject({ requestCount: 0, rollingCountBadRequests: 2 });
  });

  it('passes on a cancellation, and never starts work that is cancelled already', async () => {
    const { command, clock } = rig();
    const cancellation = new Cancellation();
    const running = pendingCall(command, { cancellation, fallback: codeOf });
    cancellation.cancel(new Error('left'));
    const late = pendingCall(command, { cancellation });
    await clock.advanceAsyncMs(1000);
    expect([running.outcome, running.cancellation?.reason?.message, late.outcome, late.started]).toEqual([
      'left',
      'left',
      'left',
      false,
    ]);
    expect(command.snapshot()).toMatchObject({ requestCount: 0, currentConcurrentExecutionCount: 0 });
  });
});

it('returns a result that counts as a failure, without the fallback', async () => {
  const { command } = rig();
  expect(await command.run(() => 503, { isFailure: (status) => status >= 500, fallback: codeOf })).toBe(503);
  expect(command.totals).toMatchObject({ Failure: 1, Success: 0 });
});

it('takes a rejection with something that cannot even be printed', async () => {
  const { command } = rig();
  expect(await command.run(() => Promise.reject(Object.create(null)), { fallback: codeOf })).toBe(
    'fallback for COMMAND_EXCEPTION',
  );
});
