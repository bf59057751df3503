// interop/resilience4j.spec.ts holds the circuit and the inheritance against the real library.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { definedSections, loadSettings, Settings } from '#libs/config';
import { ManualClock, silentLogger } from '#libs/core';
import { pendingCall, rig, settled } from '../../test/rig.js';
import { Breakers } from '../index.js';
import { SlidingWindow } from './sliding-window.js';

const CIRCUIT = 'resilience4j.circuitbreaker.instances.fares';
const circuit = (values: object, more: object = {}) => rig({ [CIRCUIT]: values, ...more });
const reasons = (breakers: Breakers) => breakers.stateChanges().map(({ to, reason }) => `${to}: ${reason}`);

async function take({ command, clock }: ReturnType<typeof rig>, forMs: number): Promise<void> {
  const call = pendingCall(command);
  clock.advanceMs(forMs);
  call.resolve();
  await settled();
}

it('builds none of its schemas until a key asks for them', async () => {
  const isBuilt = () => definedSections.some(({ prefix }) => prefix.startsWith('resilience4j'));
  const { command, settings, succeed } = rig();
  await succeed();
  expect([isBuilt(), command.properties.resilience4j]).toEqual([false, undefined]);
  await settings.set(`${CIRCUIT}.slidingWindowSize`, '5');
  expect([isBuilt(), command.properties.requestVolumeThreshold]).toEqual([true, 5]);
});

describe('the circuit', () => {
  it('opens for slow calls that all succeed, and closes after several probes', async () => {
    const parts = circuit({
      slidingWindowSize: 4,
      slowCallDurationThreshold: '300ms',
      slowCallRateThreshold: 50,
      waitDurationInOpenState: '2s',
      permittedNumberOfCallsInHalfOpenState: 2,
    });
    const { command, clock, breakers } = parts;
    for (const forMs of [10, 300, 301, 400]) await take(parts, forMs);
    expect(command.snapshot()).toMatchObject({
      circuitState: 'OPEN',
      circuitReason: '2 of 4 calls took over 300 ms, limit 50%',
      resilience4j: { circuitbreaker: CIRCUIT },
      slowCalls: 2,
      nextProbeInMs: 2000,
    });

    clock.advanceMs(2001);
    const calls = [pendingCall(command), pendingCall(command), pendingCall(command)];
    expect(calls.map(({ started }) => started)).toEqual([true, true, false]);
    for (const call of calls) call.resolve();
    await settled();
    expect(reasons(breakers).slice(1)).toEqual([
      'HALF_OPEN: 2000 ms have passed, so 2 calls may probe',
      'CLOSED: of 2 probes, 0 failed and 0 took too long',
    ]);
    expect(command.snapshot()).not.toHaveProperty('circuitReason');
  });

  it('does not take the time of an upload for slowness', async () => {
    const { command, clock } = circuit({ slidingWindowSize: 1, slowCallDurationThreshold: 100 });
    let uploaded = () => {};
    const call = pendingCall(command, { deferTimeout: (start) => (uploaded = start) });
    clock.advanceMs(5000);
    uploaded();
    call.resolve();
    await settled();
    expect(command.state).toBe('CLOSED');
  });

  it('keeps its calls and its state through a refresh, and applies the new values', async () => {
    const { command, settings, fail, succeed } = circuit({ slidingWindowSize: 4, failureRateThreshold: 90 });
    await fail(2);
    await settings.set(`${CIRCUIT}.failureRateThreshold`, '50');
    await succeed(2);
    expect(command.snapshot()).toMatchObject({ circuitState: 'OPEN', nextProbeInMs: 60_000 });
    await settings.set(`${CIRCUIT}.waitDurationInOpenState`, '1s');
    expect(command.snapshot()).toMatchObject({ circuitState: 'OPEN', nextProbeInMs: 1000 });
  });

  it('begins anew when it changes from one set of rules to the other', async () => {
    const { settings, breakers, trip, fail } = rig();
    await trip();
    settings.override(new Map([[`${CIRCUIT}.slidingWindowSize`, '1']]));
    await fail();
    settings.override(new Map());
    await trip();
    expect(reasons(breakers)).toEqual([
      'OPEN: 20 of 20 calls failed, limit 50%',
      'CLOSED: it now follows Resilience4j',
      'OPEN: 1 of 1 call failed, limit 50%',
      'CLOSED: it now follows Hystrix',
      'OPEN: 20 of 20 calls failed, limit 50%',
    ]);
  });

  it.each([
    ['DISABLED', 'DISABLED', 'enabled', 'true'],
    ['FORCED_OPEN', 'FORCED_OPEN', 'forceOpen', 'false'],
    ['METRICS_ONLY', 'FORCED_CLOSED', 'forceClosed', 'false'],
  ])("stays %s until one of Hystrix's switches frees it", async (initialState, shown, name, value) => {
    const { command, settings, fail } = circuit({ initialState, slidingWindowSize: 2 });
    await fail(5);
    expect(command.state).toBe(shown);
    await settings.set(`hystrix.command.fares.circuitBreaker.${name}`, value);
    await fail(2);
    expect(command.state).toBe('OPEN');
  });

  it('has a window that agrees with a plain list', () => {
    const calls = fc.array(fc.record({ afterMs: fc.nat(4000), isFailed: fc.boolean(), isSlow: fc.boolean() }));
    fc.assert(
      fc.property(fc.constantFrom('calls', 'seconds'), fc.integer({ min: 1, max: 6 }), calls, (unit, size, list) => {
        const window = new SlidingWindow(unit, size);
        const all: { second: number; isFailed: boolean; isSlow: boolean }[] = [];
        let nowMs = 0;
        for (const { afterMs, isFailed, isSlow } of list) {
          const second = Math.floor((nowMs += afterMs) / 1000);
          all.push({ second, isFailed, isSlow });
          const kept = unit === 'calls' ? all.slice(-size) : all.filter((each) => each.second > second - size);
          expect(window.record(isFailed, isSlow, nowMs)).toEqual({
            calls: kept.length,
            failed: kept.filter((each) => each.isFailed).length,
            slow: kept.filter((each) => each.isSlow).length,
          });
        }
      }),
    );
  });
});

describe('the bulkhead', () => {
  const BULKHEAD = 'resilience4j.bulkhead.instances.costs';

  it('is shared by the commands of its service, and lets a call wait for a while', async () => {
    const { command, breakers, clock } = rig(
      { [BULKHEAD]: { maxConcurrentCalls: 1, maxWaitDuration: '100ms' } },
      { group: 'costs' },
    );
    const other = breakers.command('taxes', { group: 'costs' });
    const [first, second, third] = [pendingCall(command), pendingCall(other), pendingCall(other)];
    clock.advanceMs(99);
    first.resolve('done');
    await settled();
    clock.advanceMs(1);
    await settled();
    expect([first.outcome, second.started, second.outcome, third.outcome]).toEqual([
      'done',
      true,
      'pending',
      'REJECTED_SEMAPHORE_EXECUTION',
    ]);
    second.resolve();
    await settled();
    expect([third.started, command.bulkheadUse(0).waiting, clock.pendingTimers]).toEqual([false, 0, 1]);
  });

  it('is one for each command under the default config, and follows a refresh', async () => {
    const key = 'resilience4j.bulkhead.configs.default.maxConcurrentCalls';
    const { command, breakers, settings } = rig({ [key]: 1 });
    const started = () => [command, breakers.command('taxes')].map((each) => pendingCall(each).started);
    expect([started(), started()]).toEqual([
      [true, true],
      [false, false],
    ]);
    await settings.set(key, '2');
    expect(started()).toEqual([true, true]);
  });
});

describe('the settings', () => {
  it("win over Hystrix's and over code, each for its own part", async () => {
    const { command, clock } = rig(
      {
        'resilience4j.timelimiter.configs.default': { timeoutDuration: '200ms', cancelRunningFuture: false },
        'hystrix.command.fares': { 'execution.timeout.enabled': false, 'circuitBreaker.requestVolumeThreshold': 7 },
      },
      { timeoutMs: 5000 },
    );
    const call = pendingCall(command);
    await clock.advanceAsyncMs(200);
    expect([call.outcome, call.cancellation?.reason, command.properties.requestVolumeThreshold]).toEqual([
      'TIMEOUT',
      undefined,
      7,
    ]);
  });

  it("are found by the command's key before its group, and then by the default config", () => {
    const { breakers } = rig({
      'resilience4j.timelimiter': {
        'configs.default.timeoutDuration': 1,
        'instances.cost-service.timeoutDuration': 2,
        'instances.FaresfindString.timeoutDuration': 3,
        'instances[Fares#all()].timeoutDuration': 4,
      },
    });
    const timeoutOf = (key: string, group?: string) => breakers.command(key, { group }).properties.timeoutMs;
    const inService = ['Fares#book()', 'Fares#find(String)', 'Fares#all()'].map((key) =>
      timeoutOf(key, 'cost-service'),
    );
    expect([timeoutOf('other'), ...inService]).toEqual([1, 2, 3, 4]);
  });

  it.each([
    [{ 'instances.a.failureRateThreshold': 101 }, /instances\.a\.failureRateThreshold is "?101"?, but/],
    [{ 'configs.idle.waitDurationInOpenState': 'soon' }, /is "soon", but must be a duration/],
    [{ 'instances.a.waitDurationInOpenState': '0s' }, /is "0s", but must be from 1 ms/],
    [{ 'instances.a.slidingWindowSize': 1e9 }, /slidingWindowSize is/],
    [
      { 'instances.a.baseConfig': 'nope' },
      /baseConfig is "nope", but there is no resilience4j.circuitbreaker.configs.nope/,
    ],
    [{ 'configs.a.baseConfig': 'b', 'configs.b.baseConfig': 'a' }, /would inherit from itself/],
  ])('stop the start for %j', (values, message) => {
    expect(() => rig({ 'resilience4j.circuitbreaker': values })).toThrow(message);
  });

  it('can come from variables', async () => {
    const env = {
      SPRING_CLOUD_CONFIG_ENABLED: 'false',
      RESILIENCE4J_TIMELIMITER_INSTANCES_COST_SERVICE_BASECONFIG: 'patient',
      RESILIENCE4J_TIMELIMITER_CONFIGS_PATIENT_TIMEOUT_DURATION: '3s',
    };
    const settings = await loadSettings({ name: 'shop', argv: [], env, log: silentLogger });
    expect(new Breakers({ settings, clock: new ManualClock() }).command('cost-service').properties.timeoutMs).toBe(
      3000,
    );
  });

  it('name each key that is not honoured', () => {
    const { settings } = circuit({ slidingWindowSize: 5 });
    const keys = [
      `${CIRCUIT}.ignoreExceptions[0]`,
      `${CIRCUIT}.registerHealthIndicator`,
      'resilience4j.retry.configs.default.retryExceptions[0]',
      'resilience4j.circuitbreaker.circuitBreakerAspectOrder',
      'resilience4j.ratelimiter.instances.fares.limitForPeriod',
      'resilience4j.ratelimiter.instances.fares.timeoutDuration',
      'resilience4j.thread-pool-bulkhead.instances.fares.coreThreadPoolSize',
    ];
    const explain = (key: string) => settings.explainUnknownKeys({ [key]: 'x' }).join();
    for (const key of keys) expect(explain(key)).toMatch(/has no effect(?!.*nearest)/);
    expect(explain(`${CIRCUIT}.slidingWindowSise`)).toMatch(/The nearest is .*sliding-?window-?size/i);
    expect(explain('resilience4j.retry.instances.a.wait-duration')).toBe('');
  });

  it('are told at start and on a change, with what they win over', async () => {
    const lines: string[] = [];
    const settings = Settings.of({
      [`${CIRCUIT}.slidingWindowSize`]: 5,
      'hystrix.command.default.circuitBreaker.requestVolumeThreshold': 20,
    });
    new Breakers({ settings, clock: new ManualClock(), log: { ...silentLogger, info: (line) => lines.push(line) } });
    expect(lines).toEqual([
      'resilience4j.circuitbreaker applies to each breaker whose key or service is fares. There it wins over hystrix.command.*.circuitBreaker.requestVolumeThreshold',
    ]);
    await settings.set('resilience4j.retry.configs.default.maxAttempts', '2');
    expect(lines.at(-1)).toBe('resilience4j.retry applies to the calls that may be repeated, in every breaker');
  });

  it.each(['configs.default', 'instances.costs', 'configs.costs'])(
    'change by the key that each rule names, and no other does, under %s',
    async (place) => {
      const { command, settings } = rig(
        {
          [`resilience4j.circuitbreaker.${place}`]: { failureRateThreshold: 40, slidingWindowSize: 30 },
          [`resilience4j.timelimiter.${place}.timeoutDuration`]: '2s',
          [`resilience4j.bulkhead.${place}.maxConcurrentCalls`]: 9,
        },
        { group: 'costs' },
      );
      const values = () => Object.fromEntries(command.rules().map(({ id, value }) => [id, value]));
      expect(command.rules()).toHaveLength(10);
      for (const { id, keys } of command.rules()) {
        const before = values();
        await settings.set(keys[0]!, '17');
        expect(values()).toEqual({ ...before, [id]: 17 });
      }
    },
  );
});
