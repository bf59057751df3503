import { expect, it } from 'vitest';
import { limitWords } from '../report/limit-words.js';
import { causesOf } from './causes.js';

const BREAKER = { service: 'shop', name: 'Stock#find()', rejected: 0, timeouts: 0, timeoutMs: 1000 };
const SEMAPHORE = { kind: 'semaphore', name: 'Stock#find()', size: 3 };
const FULL = { name: 'PostgreSQL', used: 10, size: 10, waiting: 4 };

/** Four looks under load, at which `vitals` holds for the last `seconds`. */
function causes({
  breaker,
  before,
  vitals,
  seconds = 4,
  strain,
  busy = 0.3,
  totals,
  broken = 'p95',
  generatorCpu = 0.1,
}: any) {
  const look = (second: number, counts: object) => ({
    breakers: [{ ...BREAKER, bulkhead: SEMAPHORE, ...counts }],
    shed: 7,
    limited: 7,
    machine: { cores: 2, busyMs: 2000 * second * busy, totalMs: 2000 * second },
    ...(second > 0 && strain),
  });
  const result: any = {
    generatorCpu,
    totals: { pages: 100, limited: 0, unsent: 0, lateMs: 1, p99: 900, ...totals },
    expectations: broken ? [{ measure: broken, held: false }] : [],
  };
  return causesOf(result, {
    strains: [look(0, before), ...[1, 2, 3, 4].map((second) => look(second, breaker))],
    vitals: [4, 3, 2, 1].map((left) => ({
      instances: [{ service: 'shop', address: 'a:1', cpuPercent: 20, ...(left <= seconds && vitals) }],
    })),
  });
}

it.each([
  [
    { breaker: { rejected: 5, timeouts: 2 }, busy: 1 },
    'bulkhead,cores,timeout',
    '“Stock#find()” in shop, which has 3 places',
  ],
  [{ vitals: { bulkhead: { ...FULL, name: 'stock' } } }, 'bulkhead', '10 of 10 places taken and 4 waiting'],
  [
    { vitals: { bulkhead: { ...FULL, name: 'Stock#find()' } }, breaker: { rejected: 1 } },
    'bulkhead',
    'turned calls away',
  ],
  [{ vitals: { database: FULL }, breaker: { rejected: 5 } }, 'pool,bulkhead', 'the database pool “PostgreSQL” in shop'],
  [{ vitals: { connections: { ...FULL, name: 'stock' } } }, 'pool', 'the connection pool “stock”'],
  [{ vitals: { cpuPercent: 99, database: FULL } }, 'cpu,pool', 'the CPU of shop, which used 99% of a core'],
  [{ vitals: { cpuPercent: 99, isSidecar: true } }, 'cpu', 'the CPU of the sidecar of shop'],
  [{ strain: { shed: 19 } }, 'bulkhead', 'load shedding, which turned away 12 requests'],
  [{ busy: 0.97, totals: { lateMs: 800 } }, 'cores', "the machine's 2 cores, 97% busy"],
  [{ breaker: { timeouts: 2 } }, 'timeout', 'the timeout of 1 s on Stock#find() in shop'],
  [{ totals: { limited: 0.25 }, broken: 'limited', busy: 1 }, 'rate-limit,cores', 'refused 25 requests'],
  [{ strain: { limited: 10 }, broken: 'failed' }, 'rate-limit', 'refused 3 requests'],
  [{ generatorCpu: 0.98, strain: { shed: 9 } }, 'generator,bulkhead', 'generator, which used 98% of a core'],
  [{ totals: { lateMs: 800 } }, 'generator', 'sent up to 800 ms late'],
  [{ totals: { unsent: 3 }, broken: null }, 'generator', 'could not send 3 requests'],
])('sees in %j: %s', (seen, kinds, text) => {
  const found = causes(seen);
  expect([found.map(({ kind }) => kind).join(), found[0]?.text]).toEqual([kinds, expect.stringContaining(text)]);
});

it.each([
  ['one busy second', { vitals: { cpuPercent: 100, database: FULL }, seconds: 1 }],
  ['rejections from before the run', { before: { rejected: 5 }, breaker: { rejected: 5 } }],
  ['429s that the scenario allows', { totals: { limited: 0.5 } }],
  ['a generator that is full of unanswered requests', { totals: { unsent: 50 } }],
])('does not blame %s', (_, seen) => expect(causes(seen)).toEqual([]));

it('says so when the generator is the limit, and when it saw no cause', () => {
  const result = { expectations: [], warnings: [] };
  const words = (outcome: string, found: object[]) => {
    const trials = [
      { rate: 900, held: true, causes: [], result },
      { rate: 950, held: false, causes: found, result },
    ];
    return limitWords({ outcome, trials } as any, {});
  };
  expect(words('generator', causes({ generatorCpu: 1 })).headline).toBe(
    'The generator is the limit, not the sandbox. The sandbox held 900 pages a second, and may take more.',
  );
  expect(words('found', []).details).toEqual([expect.stringContaining('Nothing that Tarmac measures')]);
});

it("names Resilience4j's keys where those are in force", () => {
  const resilience4j = {
    bulkhead: 'resilience4j.bulkhead.instances.stock',
    timelimiter: 'resilience4j.timelimiter.configs.stock',
  };
  expect(causes({ breaker: { rejected: 5, timeouts: 2, resilience4j } }).map(({ setting }) => setting)).toEqual([
    'resilience4j.bulkhead.instances.stock.maxConcurrentCalls',
    'resilience4j.timelimiter.configs.stock.timeoutDuration',
  ]);
});
