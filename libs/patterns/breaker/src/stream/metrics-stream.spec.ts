import { expect, it, onTestFinished } from 'vitest';
import { eventually, serve } from '#libs/testing';
import { pendingCall, rig } from '../../test/rig.js';

const words = (prefix: string, names: string) => names.split(/\s+/).map((name) => prefix + name);

/** The stock dashboard drops an event that lacks one of these. */
const REQUIRED = {
  HystrixCommand: [
    ...words(
      '',
      `name group reportingHosts isCircuitBreakerOpen errorPercentage errorCount requestCount
      currentConcurrentExecutionCount latencyExecute_mean latencyTotal_mean latencyExecute latencyTotal`,
    ),
    ...words(
      'rollingCount',
      `CollapsedRequests ExceptionsThrown Failure FallbackFailure FallbackRejection FallbackSuccess
      ResponsesFromCache SemaphoreRejected ShortCircuited Success ThreadPoolRejected Timeout`,
    ),
    ...words(
      'propertyValue_',
      `circuitBreakerRequestVolumeThreshold circuitBreakerSleepWindowInMilliseconds
      circuitBreakerErrorThresholdPercentage circuitBreakerForceOpen circuitBreakerForceClosed executionIsolationStrategy
      executionIsolationThreadTimeoutInMilliseconds executionIsolationThreadInterruptOnTimeout
      executionIsolationSemaphoreMaxConcurrentRequests fallbackIsolationSemaphoreMaxConcurrentRequests
      metricsRollingStatisticalWindowInMilliseconds requestCacheEnabled requestLogEnabled`,
    ),
  ],
  HystrixThreadPool: [
    ...words(
      'current',
      'ActiveCount CompletedTaskCount CorePoolSize LargestPoolSize MaximumPoolSize PoolSize QueueSize TaskCount',
    ),
    ...words('', 'name rollingCountThreadsExecuted rollingMaxActiveThreads'),
    ...words('propertyValue_', 'queueSizeRejectionThreshold metricsRollingStatisticalWindowInMilliseconds'),
  ],
};

it('carries every field that the dashboard requires, in whole numbers that are true', async () => {
  const { breakers, command, clock, fail } = rig();
  const calls = [pendingCall(command), pendingCall(command)];
  for (const call of calls) {
    await clock.advanceAsyncMs(20.5);
    call.resolve();
  }
  await fail();
  await clock.advanceAsyncMs(1000);

  const events = breakers.snapshot();
  expect(events.map(({ type }) => type)).toEqual(Object.keys(REQUIRED));
  for (const event of events) {
    expect(REQUIRED[event.type as keyof typeof REQUIRED].filter((field) => (event[field] ?? null) === null)).toEqual(
      [],
    );
    expect(JSON.stringify(event)).not.toMatch(/:\d+\.\d/);
  }
  expect(events).toMatchObject([
    {
      currentTime: clock.epochMs(),
      requestCount: 3,
      errorPercentage: 33,
      rollingCountSuccess: 2,
      rollingMaxConcurrentExecutionCount: 2,
      latencyExecute_mean: 20,
      latencyExecute: { 0: 0, 25: 0, 50: 20, 75: 41, 90: 41, 95: 41, 99: 41, 99.5: 41, 100: 41 },
      latencyExecuteHistogram: { 0: 1, 20: 1, 41: 1 },
    },
    { rollingCountThreadsExecuted: 3, rollingMaxActiveThreads: 2, currentActiveCount: 0 },
  ]);
  clock.advanceMs(10_000);
  expect(command.snapshot()).toMatchObject({ requestCount: 0, rollingCountSuccess: 0, latencyExecute_mean: 20 });
});

it('streams to a limited number of listeners, and ends their streams on close', async () => {
  const { breakers, clock } = rig(
    { 'hystrix.config.stream.maxConcurrentConnections': 1 },
    { isolationStrategy: 'SEMAPHORE' },
  );
  const server = await serve((_request, response) => breakers.stream(response));
  onTestFinished(server.close);

  const first = await fetch(server.url);
  expect(first.headers.get('content-type')).toBe('text/event-stream;charset=UTF-8');
  expect((await fetch(server.url)).status).toBe(503);
  await first.body!.cancel();
  const second = await eventually(async () => {
    const response = await fetch(server.url);
    expect(response.status).toBe(200);
    return response;
  });
  clock.advanceMs(1000);
  breakers.close();
  expect(await second.text()).toMatch(/^(ping: \n\ndata: \{"type":"HystrixCommand","name":"fares".*\}\n\n){3}$/);
  expect(clock.pendingTimers).toBe(0);
});
