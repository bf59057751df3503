// The same settings and the same seeded calls go to Resilience4j, through its Spring Boot starter, and to Tarmac's breaker.
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { BadRequestError, Breakers, type Command } from '#libs/breaker';
import { retryUnder, ribbonSettings } from '#libs/client';
import { loadSettings, Settings } from '#libs/config';
import { backoffMs, ManualClock, silentLogger } from '#libs/core';
import { RetryBudget, RibbonRetry, withRetries } from '#libs/pool';
import { ROOT, runJava, tempFolder } from '#libs/testing';

interface Step {
  what: 'call' | 'succeed' | 'fail' | 'ignore' | 'wait';
  n: number;
}

const SEED = Number(process.env['SEED'] ?? 1);
const folder = tempFolder();

const step = (what: Step['what'], weight: number, n: fc.Arbitrary<number> = fc.nat(5)) => ({
  weight,
  arbitrary: n.map((each): Step => ({ what, n: each })),
});
/** Round times, so that many calls meet a limit exactly. */
const anyStep = fc.oneof(
  step('call', 10),
  step('succeed', 7),
  step('fail', 3),
  step('ignore', 1),
  step('wait', 5, fc.constantFrom(1, 50, 100, 250, 500, 1000, 3000)),
);
const anyScript = fc.array(anyStep, { minLength: 300, maxLength: 300 });
const anyBreaker = fc.record({
  slidingWindowType: fc.constantFrom('COUNT_BASED', 'TIME_BASED'),
  slidingWindowSize: fc.integer({ min: 1, max: 12 }),
  minimumNumberOfCalls: fc.integer({ min: 1, max: 8 }),
  failureRateThreshold: fc.constantFrom(25, 33.333332, 33.34, 50, 66.666664, 100),
  slowCallRateThreshold: fc.constantFrom(30, 50, 100),
  slowCallDurationThreshold: fc.constantFrom('100ms', '500ms', '1s', '60s'),
  waitDurationInOpenState: fc.constantFrom(250, 500, 1000, 1001),
  enableExponentialBackoff: fc.boolean(),
  exponentialBackoffMultiplier: fc.constantFrom(1.5, 2),
  exponentialMaxWaitDurationInOpenState: fc.constantFrom('1500ms', '4s'),
  automaticTransitionFromOpenToHalfOpenEnabled: fc.boolean(),
  permittedNumberOfCallsInHalfOpenState: fc.integer({ min: 1, max: 5 }),
  maxWaitDurationInHalfOpenState: fc.constantFrom(0, 0, 500, 2000),
  transitionToStateAfterWaitDuration: fc.constantFrom('OPEN', 'CLOSED'),
  initialState: fc.constantFrom('CLOSED', 'CLOSED', 'OPEN', 'HALF_OPEN'),
});

const drawn = Object.fromEntries(
  fc.sample(anyBreaker, { numRuns: 200, seed: SEED }).map((each, at) => [`b${at}`, each]),
);
const scriptsFor = (names: string[]): Record<string, Step[]> =>
  Object.fromEntries(fc.sample(anyScript, { numRuns: names.length, seed: SEED }).map((each, at) => [names[at], each]));

const INHERITING = [
  'plain',
  'based',
  'chained',
  'viaDefault',
  'sameName',
  'onlyConfig',
  'dotted.name',
  'older',
  'unnamed',
];
const jobs = [
  {
    settings: folder.write('drawn.yml', JSON.stringify({ resilience4j: { circuitbreaker: { instances: drawn } } })),
    scripts: { ...scriptsFor(Object.keys(drawn)), unnamed: [] },
  },
  {
    settings: join(ROOT, 'interop/test/resilience4j.yml'),
    scripts: { ...scriptsFor([...INHERITING, 'FaresfindString']), ownWait: [], noWait: [], noMultiplier: [] },
  },
] as const;
let real: Record<string, { values: any; waits: [number, number][]; trace: string[] }>[];

beforeAll(async () => {
  real = JSON.parse(await runJava('resilience4j', JSON.stringify(jobs)));
});
afterAll(() => folder.remove());

const read = (file: string, ...argv: string[]): Promise<Settings> =>
  loadSettings({
    name: 'replay',
    env: {},
    log: silentLogger,
    argv: [`--spring.config.location=${file}`, '--spring.cloud.config.enabled=false', ...argv],
  });

function commandIn(settings: Settings, key: string) {
  const clock = new ManualClock();
  const breakers = new Breakers({ settings, clock });
  const command = breakers.command(key);
  breakers.close();
  return { command, clock };
}

async function replay(settings: Settings, key: string, steps: readonly Step[]): Promise<string[]> {
  // Only the circuit is compared, so neither the timeout nor the bulkhead may end a call.
  await settings.set(`resilience4j.timelimiter.instances[${key}].timeoutDuration`, '1d');
  await settings.set(`resilience4j.bulkhead.instances[${key}].maxConcurrentCalls`, '1000');
  const { command, clock } = commandIn(settings, key);
  const running: { succeed(): void; fail(error: Error): void; ended?: Promise<unknown> }[] = [];
  const trace: string[] = [];
  for (const { what, n } of steps) {
    let did: string = what;
    if (what === 'wait') clock.advanceMs(n);
    else if (what === 'call') {
      const before = running.length;
      const ended = command
        .run(() => new Promise<void>((succeed, fail) => running.push({ succeed, fail })))
        .catch(() => {});
      if (running.length === before) did = 'refused';
      else running.at(-1)!.ended = ended;
    } else if (running.length > 0) {
      const call = running.splice(n % running.length, 1)[0]!;
      if (what === 'succeed') call.succeed();
      else call.fail(what === 'fail' ? new Error('down') : new BadRequestError('ignored'));
      await call.ended;
    }
    const { state } = command;
    const { calls, failed, slow } = command['context'].circuit.tally(clock.nowMs())!;
    trace.push(`${did} ${state} ${calls} ${failed} ${slow}`);
  }
  return trace;
}

function valuesOf({ properties }: Command): object {
  const { circuitBreaker, bulkhead } = properties.resilience4j!;
  const { windowUnit, windowSize, minimumCalls, failurePercent, slowPercent, slowCallMs, probes, openWait } =
    circuitBreaker!;
  return {
    ...{ windowUnit, windowSize, minimumCalls, failurePercent, slowPercent, slowCallMs, probes },
    openWaitsMs: [1, 2, 3].map((number) => backoffMs(openWait, number)),
    timeoutMs: properties.timeoutMs,
    interrupts: properties.interruptOnTimeout,
    maxCalls: bulkhead?.maxCalls,
    maxWaitMs: bulkhead?.maxWaitMs,
  };
}

/** The pauses that the retry step makes for a call that always fails, if chance always gives `chance`. */
async function pausesOf(command: Command, settings: Settings, chance: number): Promise<number[]> {
  const random = vi.spyOn(Math, 'random').mockReturnValue(chance);
  const clock = new ManualClock();
  const ribbon = settings.derive((view) => ribbonSettings(view, 'fares'));
  const policy = new RibbonRetry(retryUnder(command, ribbon.current), 'always', new RetryBudget(ribbon, clock));
  const begunMs: number[] = [];
  const attempt = () => Promise.reject(new Error(`attempt ${begunMs.push(clock.nowMs())}`));
  const call = withRetries({ clock, attemptFailed: () => 'broken' }, policy, attempt).catch(() => {});
  await clock.advanceAsyncMs(60_000);
  await call;
  random.mockRestore();
  return begunMs.slice(1).map((atMs, at) => atMs - begunMs[at]!);
}

it('gives every permission, state and count as Resilience4j does, under 200 drawn settings', async () => {
  const names = Object.keys(drawn);
  for (const name of names) {
    const settings = Settings.of({ resilience4j: { circuitbreaker: { instances: { [name]: drawn[name] } } } });
    const trace = await replay(settings, name, jobs[0].scripts[name as 'unnamed']);
    expect(trace, JSON.stringify(drawn[name])).toEqual(real[0]![name]!.trace);
  }
  const moves = names.flatMap((name) => {
    const states = real[0]![name]!.trace.map((line) => line.split(' ')[1]);
    return states.flatMap((state, at) => (at > 0 && state !== states[at - 1] ? `${states[at - 1]} to ${state}` : []));
  });
  for (const move of ['CLOSED to OPEN', 'OPEN to HALF_OPEN', 'HALF_OPEN to OPEN', 'HALF_OPEN to CLOSED']) {
    expect(moves.filter((each) => each === move).length, move).toBeGreaterThan(100);
  }
});

it('has the same defaults', async () => {
  const empty = ['circuitbreaker', 'timelimiter', 'bulkhead', 'retry'].map(
    (kind) => `--resilience4j.${kind}.configs.default.eventConsumerBufferSize=1`,
  );
  const settings = await read(jobs[0].settings, ...empty);
  const { command } = commandIn(settings, 'unnamed');
  expect(valuesOf(command)).toEqual(real[0]!['unnamed']!.values);
  expect((await pausesOf(command, settings, 0)).map((ms) => [ms, ms])).toEqual(real[0]!['unnamed']!.waits);
});

describe.each([...INHERITING.map((name) => [name, name]), ['Fares#find(String)', 'FaresfindString']])(
  '%s',
  (key, name) => {
    it('inherits the same values, and pauses as long between attempts', async () => {
      const settings = await read(jobs[1].settings);
      const { command } = commandIn(settings, key!);
      const { values, waits } = real[1]![name!]!;
      expect(valuesOf(command)).toEqual(values);

      const [shortest, longest] = [await pausesOf(command, settings, 0), await pausesOf(command, settings, 0.999_999)];
      expect(shortest).toHaveLength(waits.length);
      // Java's jitter takes no seed. Of its 2,000 draws, none may lie outside ours, and some must come near each end.
      waits.forEach(([least, most], at) => {
        const nearMs = Math.floor((longest[at]! - shortest[at]!) / 20);
        expect([least - shortest[at]!, longest[at]! - most].filter((gapMs) => gapMs < 0 || gapMs > nearMs)).toEqual([]);
      });
    });

    it('takes calls in the same way', async () => {
      const settings = await read(jobs[1].settings);
      expect(await replay(settings, key!, jobs[1].scripts[name as 'ownWait'])).toEqual(real[1]![name!]!.trace);
    });
  },
);

// docs/resilience4j.md lists these.
it('departs by honouring the keys of a backoff that the starter drops', async () => {
  const settings = await read(jobs[1].settings);
  const ours = (name: string) => commandIn(settings, name).command;
  const theirs = (name: string) => real[1]![name]!.waits.map(([least]) => least);
  expect([theirs('noWait'), await pausesOf(ours('noWait'), settings, 0)]).toEqual([
    [500, 500],
    [500, 750],
  ]);
  expect([theirs('noMultiplier'), await pausesOf(ours('noMultiplier'), settings, 0)]).toEqual([
    [100, 150],
    [100, 120],
  ]);
  expect(real[1]!['ownWait']!.values.openWaitsMs).toEqual([3000, 3000, 3000]);
  expect(valuesOf(ours('ownWait'))).toMatchObject({ openWaitsMs: [3000, 4500, 6750] });
});
