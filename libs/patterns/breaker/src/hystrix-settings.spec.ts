import { expect, it } from 'vitest';
import { rig } from '../test/rig.js';

const TIMEOUT = 'execution.isolation.thread.timeoutInMilliseconds';

it("ranks the command's key over code, code over the default key, and that over a last resort", async () => {
  const { breakers, settings } = rig({ limit: 4 });
  const defaults = () => ({ timeoutMs: 1 });
  const plain = breakers.command('plain', { defaults });
  const coded = breakers.command('A#b(String,Integer)', {
    defaults,
    derived: (view) => ({ timeoutMs: Number(view.get('limit')) }),
  });
  const timeouts = () => [plain.properties.timeoutMs, coded.properties.timeoutMs];
  expect(timeouts()).toEqual([1, 4]);
  await settings.set(`hystrix.command.default.${TIMEOUT}`, '2');
  await settings.set('limit', '3');
  expect(timeouts()).toEqual([2, 3]);
  await settings.set(`hystrix.command.A#b(String,Integer).${TIMEOUT}`, '5');
  expect(timeouts()).toEqual([2, 5]);
});

it.each([
  ['execution.isolation.strategy', 'isolationStrategy', 'SEMAPHORE'],
  [TIMEOUT, 'timeoutMs', 7],
  ['execution.timeout.enabled', 'timeoutEnabled', false],
  ['execution.isolation.thread.interruptOnTimeout', 'interruptOnTimeout', false],
  ['execution.isolation.thread.interruptOnFutureCancel', 'interruptOnCancel', false],
  ['execution.isolation.semaphore.maxConcurrentRequests', 'maxConcurrentRequests', 7],
  ['fallback.isolation.semaphore.maxConcurrentRequests', 'fallbackMaxConcurrentRequests', 7],
  ['fallback.enabled', 'fallbackEnabled', false],
  ['circuitBreaker.enabled', 'circuitBreakerEnabled', false],
  ['circuitBreaker.requestVolumeThreshold', 'requestVolumeThreshold', 7],
  ['circuitBreaker.sleepWindowInMilliseconds', 'sleepWindowMs', 7],
  ['circuitBreaker.errorThresholdPercentage', 'errorThresholdPercentage', 7],
  ['circuitBreaker.forceOpen', 'forceOpen', true],
  ['circuitBreaker.forceClosed', 'forceClosed', true],
  ['metrics.rollingStats.timeInMilliseconds', 'statsWindowMs', 7],
  ['metrics.rollingStats.numBuckets', 'statsBuckets', 7],
  ['metrics.rollingPercentile.enabled', 'percentileEnabled', false],
  ['metrics.rollingPercentile.timeInMilliseconds', 'percentileWindowMs', 7],
  ['metrics.rollingPercentile.numBuckets', 'percentileBuckets', 7],
  ['metrics.healthSnapshot.intervalInMilliseconds', 'healthIntervalMs', 7],
  ['requestCache.enabled', 'requestCacheEnabled', false],
  ['requestLog.enabled', 'requestLogEnabled', false],
])('%s changes %s alone, on refresh', async (key, property, value) => {
  for (const name of ['fares', 'default']) {
    const { command, settings } = rig();
    const before = command.properties;
    await settings.set(`hystrix.command.${name}.${key}`, String(value));
    expect(command.properties).toEqual({ ...before, [property]: value });
    expect(before).not.toEqual(command.properties);
  }
});

it('moves a command to another thread pool, but only by its own key', async () => {
  const { command, settings, breakers } = rig({ 'hystrix.command.default.threadPoolKeyOverride': 'all' });
  expect(command.snapshot()['threadPool']).toBe('fares');
  await settings.set('hystrix.command.fares.threadPoolKeyOverride', 'slow');
  await command.run(() => 1);
  expect(breakers.snapshot()).toContainEqual(expect.objectContaining({ name: 'slow', currentCompletedTaskCount: 1 }));
});

it('keeps the counts through a refresh that changes the window', async () => {
  const { command, settings, clock, fail } = rig();
  await fail(20);
  await settings.set('hystrix.command.fares.metrics.rollingStats.timeInMilliseconds', '30000');
  clock.advanceMs(20_000);
  expect(command.snapshot()).toMatchObject({ errorCount: 20, rollingCountFailure: 20, isCircuitBreakerOpen: true });
});

it('refuses a wrong value by name, even for a command that has not run', async () => {
  expect(() => rig({ [`hystrix.command.later.${TIMEOUT}`]: 'soon' })).toThrow(/later.*timeout.*"soon"/i);
  const { command, settings } = rig();
  await expect(settings.set(`hystrix.command.fares.${TIMEOUT}`, '-1')).rejects.toThrow('-1');
  expect(command.properties.timeoutMs).toBe(1000);
});
