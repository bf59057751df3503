import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { actualText, ruleText, type RunResult, type Scenario, shippedScenarios } from '#libs/load';
import { eventually, ROOT, TestSandbox } from '#libs/testing';
import { loadK6 } from '../../libs/workshop/load/test/k6-stand-in.js';
import { realWorld } from '../../libs/workshop/load/test/real-world.js';
import { getJson } from '../support/flight-page.js';

/** The measure that must give way when a scenario's protection is off. */
const GIVES_WAY: Record<string, string> = {
  'breaker-opens': 'p50',
  'instance-loss': 'live',
  'rate-limit': 'limited',
  'registry-outage': 'failed',
  'retry-storm': 'faultHits',
  'slow-dependency': 'p50',
};

const scenarios = (await shippedScenarios()).filter(({ name }) => name !== 'soak');
const isFlood = ({ stages }: Scenario) => stages.some(({ fromRate, toRate }) => Math.max(fromRate, toRate) > 10);
const hasFault = ({ events }: Scenario) => events.some(({ action }) => action === 'fault');
const trickles = scenarios.filter((scenario) => !isFlood(scenario) && !scenario.variants);
const [first, second] = [await TestSandbox.create(), await TestSandbox.create()];
const IN_TURN = { concurrent: false };

beforeAll(async () => {
  // No scenario is about the timetable, so a machine that stalls for a second must not cost a page its flights.
  const patience = [
    'hystrix.command.DirectFlightConnectionServiceClient#getDirectFlightConnections().execution.isolation.thread.timeoutInMilliseconds',
    'direct-flight-connection-service.ribbon.ReadTimeout',
  ];
  for (const sandbox of [first, second]) {
    const file = join(sandbox.config, 'flight-aggregation-frontend.yml');
    appendFileSync(file, patience.map((key) => `\n'${key}': 5000`).join(''));
    await sandbox.up();
  }
}, 300_000);
afterAll(() => Promise.all([first.remove(), second.remove()]));

async function load(
  sandbox: TestSandbox,
  ...args: string[]
): Promise<{ code: number | null; report: string; runs: RunResult[] }> {
  const command = sandbox.spawn('load', ...args, '--json');
  const code = await command.exited;
  expect(command.output()).toMatch(/^\{/);
  const result = JSON.parse(command.output());
  // The margins belong in the log, so that one that shrinks is seen before it fails.
  for (const { protection, expectations } of result.runs as RunResult[]) {
    const figures = expectations.map((verdict) => `${actualText(verdict)} (${ruleText(verdict)})`);
    console.info(`${result.scenario}, protection ${protection}: ${figures.join('; ')}`);
  }
  return { code, ...result };
}

const broken = (run?: RunResult) => run?.expectations.filter(({ held }) => !held);

async function expectHealed(sandbox: TestSandbox): Promise<void> {
  const api = `${sandbox.url('console')}/api`;
  expect((await getJson(`${api}/faults`)).faults).toEqual([]);
  expect((await getJson(`${api}/overrides`)).overrides).toEqual([]);
  expect((await getJson(`${api}/processes`)).processes.filter(({ state }: any) => state !== 'running')).toEqual([]);
}

function itRuns(sandbox: TestSandbox, chosen: readonly Scenario[]): void {
  for (const { name } of chosen.filter(({ protection }) => !protection)) {
    it(`${name} holds`, IN_TURN, async () => {
      const { code, runs, report } = await load(sandbox, name);
      expect({ broken: broken(runs[0]), problems: runs[0]?.problems, code }).toEqual({
        broken: [],
        problems: [],
        code: 0,
      });
      expect(readFileSync(report, 'utf8')).toContain('Every expectation held');
    });
  }
  for (const { name } of chosen.filter(({ protection }) => protection)) {
    it(`${name} fails with its protection off, and holds with it on`, IN_TURN, async () => {
      const { code, runs, report } = await load(sandbox, name, '--compare');
      const [off, on] = runs;
      expect(runs.flatMap(({ problems }) => problems)).toEqual([]);
      expect(broken(off)?.map(({ measure }) => measure)).toContain(GIVES_WAY[name]);
      expect({ broken: broken(on), code }).toEqual({ broken: [], code: 0 });
      expect(readFileSync(report, 'utf8')).toMatch(/Protection off[^]+Protection on/);
      await expectHealed(sandbox);
    });
  }
}

// A trickle of pages leaves the machine nearly idle, so two sandboxes take one each. A flood has the machine to itself.
describe.concurrent('with a fault', () => itRuns(first, trickles.filter(hasFault)));
describe.concurrent('without a fault', () => {
  itRuns(
    second,
    trickles.filter((scenario) => !hasFault(scenario)),
  );

  // This sandbox is the first to have time for it.
  it("slow-calls opens Resilience4j's breaker and not Hystrix's, in one report", IN_TURN, async () => {
    const { code, runs, report } = await load(second, 'slow-calls');
    expect(runs.flatMap((run) => [...run.problems, ...broken(run)!])).toEqual([]);
    expect([code, runs.map(({ label, expectations }: any) => [label, expectations.length])]).toEqual([
      0,
      [
        ['Hystrix', 4],
        ['Resilience4j', 4],
      ],
    ]);
    expect(readFileSync(report, 'utf8')).toMatch(/All runs[^]+Hystrix[^]+Resilience4j/);
    await expectHealed(second);
  });
});
describe('in a flood', () => itRuns(second, scenarios.filter(isFlood)));

function ownFile(content: object): string {
  const file = join(first.folder.path, 'my own.json');
  writeFileSync(file, JSON.stringify(content));
  return file;
}

it("runs a user's file at the addresses given, and exits with 1 when an expectation fails", async () => {
  const file = ownFile({ stages: [{ for: '1s', rate: 3 }], expect: [{ measure: 'served', atLeast: 4 }] });
  const { code, runs } = await load(first, file, '--console', first.url('console'), '--gateway', first.url('gateway'));
  expect([code, runs[0]?.totals.pages]).toEqual([1, 3]);
});

it("sends the manual's own requests, with rows from a spreadsheet, and writes JUnit", async () => {
  const [, example] = /```yaml\n(csv:[^`]+)```/.exec(readFileSync(join(ROOT, 'docs/load.md'), 'utf8'))!;
  first.folder.write('routes.csv', '\uFEFFairline;from;to\r\n"Zürich; ""Air"" & Co";ZRH;LHR\r\n');
  const junit = join(first.folder.path, 'junit.xml');
  const fares = async () => (await getJson(`${first.url('gateway')}/api/costs/direct-flight-costs`)).page.totalElements;
  const before = await fares();
  const { code, runs } = await load(first, first.folder.write('book.yml', example!), '--junit', junit);
  expect([code, runs[0]?.requests.map(({ good }) => good), await fares()]).toEqual([0, [15, 5, 5, 5], before]);
  expect(readFileSync(junit, 'utf8')).toContain('<testsuites name="book" tests="2" failures="0" errors="0"');
});

it('heals a fault, a setting and a killed instance when it is interrupted', async () => {
  const file = ownFile({
    settings: { frontend: { 'tarmac.fares.collapse': true } },
    stages: [{ for: '2m', rate: 1 }],
    events: [
      { at: 0, fault: { service: 'connection-service', latency: '100ms' } },
      { at: 0, kill: 'cost-service', nth: 2 },
    ],
    expect: [{ measure: 'failed', atMost: 1 }],
  });
  const command = first.spawn('load', file);
  await eventually(() => expect(command.output().match(/>>>/g)).toHaveLength(2), 60_000);
  await expect(expectHealed(first)).rejects.toThrow();
  process.kill(command.pid, 'SIGINT');
  expect([await command.exited, command.output()]).toEqual([130, expect.stringContaining('Interrupted.')]);
  await expectHealed(first);
});

// No k6 takes part: the script runs on stand-ins for its modules, which send one request at a time.
it('prints a k6 script that opens a real breaker, kills an instance, and heals', async () => {
  const hystrix = 'hystrix.command.default.circuitBreaker';
  const file = ownFile({
    settings: { frontend: { [`${hystrix}.requestVolumeThreshold`]: 4, [`${hystrix}.errorThresholdPercentage`]: 10 } },
    stages: [{ for: '5s', rate: 4 }],
    events: [
      { at: '500ms', fault: { service: 'cost-service', status: 500 } },
      { at: '4500ms', kill: 'cost-service', nth: 2 },
    ],
    expect: [
      { measure: 'failed', atMost: 0 },
      { measure: 'breakerOpen', atLeast: '1%' },
      { measure: 'faultHits', atLeast: 1 },
      { measure: 'degraded', atLeast: '50%' },
      { measure: 'live', atLeast: '90%' },
    ],
  });
  const world = realWorld();
  onTestFinished(async () => void (await world.close()));
  const { run, errors } = loadK6(await first.tarmac('load', file, '--k6'), world);
  expect([run(), errors]).toEqual([['fares_live rate>=0.9'], []]);
  await expectHealed(first);
});

describe.concurrent('experiments', () => {
  function fileFor(sandbox: TestSandbox, content: object): string {
    const file = join(sandbox.folder.path, 'experiment.json');
    writeFileSync(file, JSON.stringify(content));
    return file;
  }

  it('varies a rate limit, and no run is charged for the one before', async ({ expect }) => {
    const policy = 'zuul.ratelimit.policy-list.frontend[0]';
    const file = fileFor(second, {
      settings: { gateway: { [`${policy}.refresh-interval`]: '10s' } },
      stages: [{ for: '1s', rate: 10 }],
      expect: [{ that: 'Most are served', measure: 'served', atLeast: 5 }],
    });
    const junit = join(second.folder.path, 'junit.xml');
    const { code, runs, report } = await load(second, file, '--vary', `gateway:${policy}.limit=8,11`, '--junit', junit);
    // Five of each limit go to the warm-up.
    expect(runs).toMatchObject([
      { label: `gateway: ${policy}.limit = 8`, totals: { served: 3 }, warnings: [] },
      { label: `gateway: ${policy}.limit = 11`, totals: { served: 6 }, warnings: [] },
    ]);
    expect(code).toBe(1);
    expect(readFileSync(junit, 'utf8')).toMatch(
      /limit = 8" tests="1" failures="1"[^]+limit = 11" tests="1" failures="0"/,
    );
    expect(readFileSync(report, 'utf8')).toContain('All runs');
    await expectHealed(second);
  });

  it('names a planted bulkhead as the limit, and runs under no label that does not apply', async ({ expect }) => {
    // A page takes four places for 1.1 s. So one page a second has room, and two have not.
    const file = fileFor(first, {
      settings: {
        frontend: {
          'hystrix.threadpool.direct-flight-cost-service.coreSize': 8,
          'hystrix.threadpool.direct-flight-cost-service.maxQueueSize': -1,
          'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 5000,
          'direct-flight-cost-service.ribbon.ReadTimeout': 5000,
        },
      },
      stages: [{ for: '3s', rate: 1 }],
      events: [{ at: 0, fault: { service: 'cost-service', latency: '1100ms' } }],
      expect: [{ measure: 'degraded', atMost: 0 }],
    });
    const found: any = await load(first, file, '--find-limit');
    expect(found).toMatchObject({ code: 0, limits: [{ outcome: 'found', rate: 1, failedAt: 2 }] });
    expect(found.limits[0].causes[0]).toMatchObject({
      kind: 'bulkhead',
      app: 'frontend',
      text: expect.stringContaining('has 8 places'),
      setting: 'hystrix.threadpool.direct-flight-cost-service.coreSize',
    });

    for (const [vary, message] of [
      ['frontend:hystrix.threadpool.default.coreSize=5,many', 'is "many", but must be a number'],
      ['frontend:tarmac.fares.cache-size=1,2', 'is read only at start'],
    ] as const) {
      const command = first.spawn('load', 'smoke', '--vary', vary);
      expect([await command.exited, command.output()]).toEqual([1, expect.stringContaining(message)]);
      expect(command.output()).not.toContain('Warming up');
    }
    fileFor(first, { stages: [{ for: '1s', rate: 1 }], expect: [{ measure: 'failed', atMost: 1 }] });
    expect(await load(first, file, '--vary', 'frontend:hystrix.threadpool.typo.coreSize=1,2')).toMatchObject({
      code: 1,
      runs: [{ label: expect.stringMatching(/^Not applied/), problems: [expect.stringContaining('never read')] }],
    });
    await expectHealed(first);
  });
});
