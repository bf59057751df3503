// The cost of one call through a circuit, a timeout, a bulkhead and metrics, beside opossum and cockatiel.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { bulkhead, circuitBreaker, handleAll, SamplingBreaker, timeout, TimeoutStrategy, wrap } from 'cockatiel';
import Opossum from 'opossum';
import { Breakers } from '#libs/breaker';
import { median, printTable, printTarget } from './measure/report.js';

type Work = () => Promise<number>;

interface Guarded {
  call(): Promise<unknown>;
  close(): void;
}

/** `volume` is the number of calls in the window from which the circuit may open. */
type Contender = (work: Work, volume: number) => Guarded;

const CALLERS = 8;
const BULKHEAD = 10;
const TIMEOUT_MS = 1000;
const WINDOW_MS = 10_000;
const STAY_OPEN_MS = 600_000;
const NEVER = 2 ** 31 - 1;
const ROUNDS = 7;
const TURN_MS = 300;

const opossum =
  (rollingPercentilesEnabled: boolean): Contender =>
  (work, volume) => {
    const breaker = new Opossum(work, {
      timeout: TIMEOUT_MS,
      capacity: BULKHEAD,
      volumeThreshold: volume,
      rollingCountTimeout: WINDOW_MS,
      resetTimeout: STAY_OPEN_MS,
      rollingPercentilesEnabled,
    });
    return { call: () => breaker.fire(), close: () => breaker.shutdown() };
  };

const CONTENDERS = {
  tarmac(work, volume) {
    const breakers = new Breakers();
    const command = breakers.command('bench', {
      timeoutMs: TIMEOUT_MS,
      threadPool: { coreSize: BULKHEAD },
      requestVolumeThreshold: volume,
      sleepWindowMs: STAY_OPEN_MS,
    });
    return { call: () => command.run(work), close: () => breakers.close() };
  },
  opossum: opossum(true),
  'opossum, no percentiles': opossum(false),
  cockatiel(work, volume) {
    const sampling = new SamplingBreaker({ threshold: 0.5, duration: WINDOW_MS, minimumRps: volume / 10 });
    const policy = wrap(
      circuitBreaker(handleAll, { halfOpenAfter: STAY_OPEN_MS, breaker: sampling }),
      bulkhead(BULKHEAD),
      timeout(TIMEOUT_MS, { strategy: TimeoutStrategy.Aggressive, abortOnReturn: false }),
    );
    return { call: () => policy.execute(work), close() {} };
  },
} satisfies Record<string, Contender>;

/** Made once, so that the figures hold no stack trace but those that a contender takes itself. */
const FAILURE = new Error('down');
let workDone = 0;
const succeed: Work = () => Promise.resolve(++workDone);
const fail: Work = () => (workDone++, Promise.reject(FAILURE));

const CASES = {
  success: { work: succeed, volume: 20, rejects: false, reachesWork: true },
  failure: { work: fail, volume: NEVER, rejects: true, reachesWork: true },
  'short circuit': { work: fail, volume: 20, rejects: true, reachesWork: false },
};
type Case = (typeof CASES)[keyof typeof CASES];

/** CPU microseconds per call. It throws if the calls did not take the path that the case is about. */
async function measure(guarded: Guarded, { rejects, reachesWork }: Case, durationMs: number): Promise<number> {
  let calls = 0;
  let rejections = 0;
  const caller = async (): Promise<void> => {
    for (let index = 0; index < 25; index++) {
      calls++;
      try {
        await guarded.call();
      } catch {
        rejections++;
      }
    }
  };
  workDone = 0;
  const before = process.cpuUsage();
  for (const untilMs = performance.now() + durationMs; performance.now() < untilMs; await nextTurn()) {
    await Promise.all(Array.from({ length: CALLERS }, caller));
  }
  const { user, system } = process.cpuUsage(before);
  if (rejections !== (rejects ? calls : 0) || workDone !== (reachesWork ? calls : 0)) {
    throw new Error(`Of ${calls} calls, ${workDone} reached the work and ${rejections} were rejected`);
  }
  return (user + system) / calls;
}

async function trip(guarded: Guarded): Promise<void> {
  let before;
  do {
    before = workDone;
    await guarded.call().catch(() => {});
    await nextTurn();
  } while (workDone > before);
}

/** Each turn has a new breaker. That favours opossum, whose cost grows with the calls in its window. */
async function compare(scenario: Case): Promise<Record<string, number>> {
  const costs = new Map<string, number[]>();
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, contender] of Object.entries(CONTENDERS)) {
      const guarded = contender(scenario.work, scenario.volume);
      if (!scenario.reachesWork) await trip(guarded);
      const cost = await measure(guarded, scenario, TURN_MS).finally(() => guarded.close());
      // The first round only warms the compiler.
      costs.set(name, round === 0 ? [] : [...(costs.get(name) ?? []), cost]);
    }
  }
  return Object.fromEntries([...costs].map(([name, values]) => [name, median(values)]));
}

/** The cost with a full window over the cost with a new one, in alternating turns so that noise hits both alike. */
async function growth(scenario: Case): Promise<number> {
  const full = CONTENDERS.tarmac(scenario.work, scenario.volume);
  await measure(full, scenario, WINDOW_MS);
  const ratios: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const fresh = CONTENDERS.tarmac(scenario.work, scenario.volume);
    ratios.push((await measure(full, scenario, TURN_MS)) / (await measure(fresh, scenario, TURN_MS)));
    fresh.close();
  }
  full.close();
  return median(ratios);
}

export async function run(): Promise<void> {
  const results: [string, Record<string, number>][] = [];
  for (const [name, scenario] of Object.entries(CASES)) results.push([name, await compare(scenario)]);
  console.log(`CPU µs per call; ${CALLERS} callers; the median of ${ROUNDS} alternating turns of ${TURN_MS} ms\n`);
  printTable(results.map(([name, costs]) => ({ case: name, ...costs })));
  for (const [name, { tarmac = NaN, ...peers }] of results) {
    printTarget(`${name}, cost over that of the cheapest peer`, tarmac / Math.min(...Object.values(peers)), {
      atMost: 1,
    });
  }
  for (const name of ['success', 'failure'] as const) {
    printTarget(`${name}, cost with a full window over that with a new one`, await growth(CASES[name]), {
      atMost: 1.15,
    });
  }
}
