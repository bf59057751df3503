import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { rehearse } from '../../test/fake-sandbox.js';
import { ModelSandbox } from '../../test/model-sandbox.js';
import { journeysOf } from '../requests/journeys.js';
import { parseScenario } from '../shared/scenario.js';
import { judgedRuns } from './experiment.js';
import { experimentJson } from './experiment-json.js';

const CONTENT = { stages: [{ for: '3s', rate: 10 }], expect: [{ measure: 'degraded', atMost: '1%' }] };
const scenario = parseScenario('test', CONTENT);
const jsonOf = (experiment: any) => JSON.parse(JSON.stringify(experimentJson(experiment, 'report.html')));

let sandbox: ModelSandbox;
// The clock runs far ahead of the real one, against which the process's real CPU time would mean nothing.
const cpuUsage = vi.spyOn(process, 'cpuUsage');
beforeEach(() => {
  sandbox = new ModelSandbox();
  cpuUsage.mockReturnValue({ user: 0, system: 0 });
});
afterEach(() => expect([...sandbox.settings]).toEqual([]));

describe('a varied setting', () => {
  it('gives a labelled run for each value, and passes only if all do', async () => {
    const experiment = await sandbox.run(scenario, { vary: 'shop:places=1,5' });
    expect(jsonOf(experiment)).toMatchObject({
      passed: false,
      runs: [
        { label: 'shop: places = 1', settings: { shop: { places: '1' } }, passed: false, totals: { pages: 30 } },
        { label: 'shop: places = 5', passed: true, totals: { pages: 30, good: 30 } },
      ],
    });
    expect(judgedRuns(experiment).map(({ label }) => label)).toEqual(['shop: places = 1', 'shop: places = 5']);
    expect((await sandbox.run(scenario, { vary: 'shop:places=4,5' })).passed).toBe(true);
  });

  it("waits out a rate limit's window and the breakers' before each run", async () => {
    sandbox.limiterEndMs = sandbox.clock.nowMs() + 40_000;
    await sandbox.run(scenario, { vary: 'shop:places=4,5' });
    const [first, second] = [4, 5].map((places) => sandbox.calls.filter((call) => call.places === places));
    expect(first![0]!.atMs).toBeGreaterThanOrEqual(sandbox.limiterEndMs);
    expect(second![0]!.atMs - first!.at(-1)!.atMs).toBeGreaterThanOrEqual(10_000);
  });

  it("empties the windows of Resilience4j's before each run, and resets no other breakers", async () => {
    await sandbox.run(scenario, { vary: 'shop:places=4,5' });
    expect(sandbox.resets).toBe(0);
    sandbox.resilience4j = { circuitbreaker: 'resilience4j.circuitbreaker.instances.stock' };
    await sandbox.run(scenario, { vary: 'shop:places=4,5' });
    expect(sandbox.resets).toBe(2);
  });

  it('warns of a window that is too long to wait out', async () => {
    sandbox.limiterEndMs = sandbox.clock.nowMs() + 3_600_000;
    const { runs } = await sandbox.run(scenario, { vary: 'shop:places=4,5' });
    expect(runs[1]!.result.warnings).toEqual([expect.stringContaining('still counted in a rate limit')]);
  });

  it('fills the caches first for requests that read, and says what writes leave behind', async () => {
    const [journey] = journeysOf({});
    await sandbox.run({ ...scenario, requests: [journey!] }, { vary: 'shop:places=4,5' });
    expect(sandbox.calls).toHaveLength(3 * (5 + 30));
    const requests = [{ ...journey!, steps: [{ ...journey!.steps[0]!, method: 'POST' }] }];
    const { notes } = await sandbox.run({ ...scenario, requests }, { vary: 'shop:places=4,5' });
    expect([sandbox.calls.length, notes]).toEqual([105 + 2 * 30, [expect.stringContaining('writes')]]);
  });

  it('sends nothing if the app refuses any of the values', async () => {
    await expect(sandbox.run(scenario, { vary: 'shop:places=1,many' })).rejects.toThrow(
      'shop: places = many cannot be applied. places is "many"',
    );
    expect(sandbox.calls).toEqual([]);
  });

  it('takes the label from a run whose key was never read, and stops', async () => {
    const { passed, runs } = jsonOf(await sandbox.run(scenario, { vary: 'shop:typo=1,2' }));
    expect([passed, runs.length, runs[0].label, runs[0].settings]).toEqual([
      false,
      1,
      'Not applied: shop: typo = 1',
      {},
    ]);
    expect(runs[0].problems).toEqual([expect.stringContaining('shop never read typo')]);
  });

  it('does the same if an instance restarted without it', async () => {
    sandbox.clock.after(2000, () => sandbox.settings.clear());
    const { runs } = jsonOf(await sandbox.run(scenario, { vary: 'shop:places=4,5' }));
    expect(runs).toMatchObject([
      { label: expect.stringMatching(/^Not applied/), problems: [expect.stringContaining('ran without places')] },
    ]);
  });
});

it('compares a protection off and on, in the released form, and lets the errors of the first run pass', async () => {
  const protection = { name: 'room', off: { shop: { places: 1 } } };
  const json = jsonOf(await sandbox.run(parseScenario('test', { ...CONTENT, protection }), { compare: true }));
  expect(Object.keys(json)).toEqual(['scenario', 'passed', 'report', 'runs']);
  expect(json.runs.map((run: any) => [run.protection, run.passed, 'label' in run])).toEqual([
    ['off', false, false],
    ['on', true, false],
  ]);
  const lastError = sandbox.calls.findLast(({ isRejected }) => isRejected)!;
  expect(sandbox.calls.find(({ places }) => places === 4)!.atMs - lastError.atMs).toBeGreaterThanOrEqual(10_000);
  expect(json.passed).toBe(true);
});

describe('a search', () => {
  it('finds a limit for each value, and names the bulkhead with the size that it had then', async () => {
    const experiment = await sandbox.run(scenario, { vary: 'shop:places=1,6', findsLimit: true });
    const { passed, limits } = jsonOf(experiment);
    expect([passed, ...limits.map(({ outcome }: any) => outcome)]).toEqual([true, 'found', 'found']);
    // By Little's law, a place that is held for 200 ms serves five a second.
    expect(limits[0].rate).toBeOneOf([4, 5]);
    expect(limits[1].rate).toBeOneOf([27, 28, 29, 30]);
    expect(limits[1].causes).toEqual([
      expect.objectContaining({ kind: 'bulkhead', name: 'stock', text: expect.stringContaining('6 places') }),
    ]);
    expect(limits[1].trials[0]).toMatchObject({ rate: 10, held: true, goodPerSecond: 10 });
    expect(judgedRuns(experiment)[1]).toMatchObject({
      label: `shop: places = 6, at ${limits[1].rate} a second`,
      result: { passed: true },
    });
  });

  it('does not blame the sandbox for a generator that has used up its core', async () => {
    cpuUsage.mockReturnValue({ user: 3e6, system: 0 });
    expect((await sandbox.run(scenario, { findsLimit: true })).limits![0]!.outcome).toBe('generator');
  });

  it('fails if no rate holds', async () => {
    const strict = parseScenario('test', { ...CONTENT, expect: [{ measure: 'p50', atMost: '1ms' }] });
    const { passed, limits } = jsonOf(await sandbox.run(strict, { findsLimit: true }));
    expect([passed, limits[0].outcome, limits[0].rate, limits[0].failedAt]).toEqual([false, 'none-held', null, 1]);
  });

  it('begins no run after ten minutes', async () => {
    const onTrial = vi.spyOn(sandbox.progress, 'push');
    onTrial.mockImplementation(({ type }: any) => (type === 'tried' && sandbox.clock.advanceMs(301_000), 0));
    const { limits } = jsonOf(await sandbox.run(scenario, { findsLimit: true }));
    expect([limits[0].outcome, limits[0].trials.length]).toEqual(['out-of-time', 2]);
  });

  it('heals when it is interrupted, and does not count the run that was cut short', async () => {
    sandbox.clock.after(8000, () => sandbox.interrupt.cancel(new Error('Ctrl-C')));
    const { passed, limits } = jsonOf(await sandbox.run(scenario, { vary: 'shop:places=9,10', findsLimit: true }));
    expect([passed, limits]).toMatchObject([false, [{ outcome: 'stopped', rate: 10, failedAt: null }]]);
  });
});

it.each([
  ['on', true, 0],
  ['off', false, null],
] as const)('with the breakers %s, "closes again" is %s', async (protection, held, actual) => {
  const { expectations } = await rehearse(
    {
      stages: ['open', 'probing', 'closed'].map((name) => ({ name, for: '2s', rate: 2 })),
      events: [{ at: 0, fault: { service: 'cost-service', latency: '1s', for: '2s' } }],
      protection: { name: 'breakers', off: { frontend: { enabled: false } } },
      expect: [
        { measure: 'breakerOpen', during: 'open', atLeast: '50%' },
        { measure: 'breakerOpen', during: 'closed', atMost: '50%' },
      ],
    },
    protection,
  ).finish();
  expect(expectations[1]).toMatchObject({ held, actual });
});
