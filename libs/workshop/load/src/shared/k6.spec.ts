// No k6 takes part. The scripts in k6/ run here on stand-ins for its modules, against a sandbox in memory.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { ROOT, tempFolder } from '#libs/testing';
import { FakeSandbox } from '../../test/fake-sandbox.js';

const K6 = join(ROOT, 'k6');

async function startScript(env: Record<string, string>) {
  const sandbox = new FakeSandbox(() => Date.now());
  const samples: Record<string, unknown[]> = {};
  const urls = new Set<string>();
  const abort = vi.fn();
  class Metric {
    constructor(readonly name: string) {
      samples[name] = [];
    }
    add(value: unknown, tags?: object): void {
      samples[this.name]!.push(tags ? [value, tags] : value);
    }
  }
  const get = (url: string) => (urls.add(url), { status: 200, body: sandbox.page().body });
  const asyncRequest = (method: string, url: string, body: string | null) =>
    sandbox.call(method, url.split('/api/')[1]!, JSON.parse(body ?? 'null')).then(
      (reply) => ({ status: 200, json: () => reply }),
      ({ message }) => ({ status: 400, json: () => ({ message }) }),
    );
  vi.resetModules();
  vi.doMock('k6', () => ({ check: () => true, sleep: () => {} }));
  vi.doMock('k6/http', () => ({ default: { get, asyncRequest } }));
  vi.doMock('k6/metrics', () => ({ Counter: Metric, Rate: Metric, Trend: Metric }));
  vi.doMock('k6/execution', () => ({
    default: {
      test: { abort },
      scenario: {
        get startTime() {
          return Date.now();
        },
      },
    },
  }));
  vi.stubGlobal('__ENV', env);
  vi.stubGlobal('open', (file: string) => readFileSync(resolve(K6, file), 'utf8'));
  vi.spyOn(console, 'info').mockImplementation(() => {});
  return { script: await import(join(K6, 'main.ts')), sandbox, samples, urls, abort };
}

afterEach(() => vi.unstubAllGlobals());

const ofFlightPage = readdirSync(join(K6, 'scenarios')).filter(
  (file) => !/^(fare-journey|page-and-fares|slow-calls)\./.test(file),
);

it('refuses a scenario with requests, and points to --k6', () =>
  expect(startScript({ SCENARIO: 'fare-journey' })).rejects.toThrow(/^requests is not for k6\/main.ts.*--k6/));

it('refuses abortOnFail too', async () => {
  const folder = tempFolder();
  onTestFinished(() => folder.remove());
  const content = { stages: [{ for: '1s', rate: 1 }], expect: [{ measure: 'failed', atMost: 0, abortOnFail: true }] };
  const started = startScript({ SCENARIO: folder.write('mine.json', JSON.stringify(content)) });
  await expect(started).rejects.toThrow(/^abortOnFail is not for k6\/main.ts.*--k6/);
});

it.each(ofFlightPage)('%s names only functions and metrics that exist', async (file) => {
  const { script, samples } = await startScript({ SCENARIO: join(K6, 'scenarios', file) });
  for (const [name, { exec }] of Object.entries<any>(script.options.scenarios)) {
    expect([name, script[exec]]).toEqual([expect.stringMatching(/^\w+$/), expect.any(Function)]);
  }
  for (const [key, rules] of Object.entries<string[]>(script.options.thresholds)) {
    expect([...Object.keys(samples), 'dropped_iterations']).toContain(key.replace(/\{stage:[\w-]+\}$/, ''));
    for (const rule of rules) expect(rule).toMatch(/^(count|rate|p\(\d+\))(<=|>=|==|>)[\d.]+$/);
  }
});

it('turns stages into arrival-rate executors, and expectations into thresholds', async () => {
  const { options } = (await startScript({ SCENARIO: 'spike' })).script;
  expect(options.scenarios).toMatchObject({
    stage_2: { executor: 'ramping-arrival-rate', startRate: 3, stages: [{ target: 30, duration: '1000ms' }] },
    stage_3: { executor: 'constant-arrival-rate', rate: 30, startTime: '4000ms', tags: { stage: 'peak' } },
  });
  expect(options.thresholds).toMatchObject({
    'pages_failed{stage:peak}': ['rate<=0.1'],
    'pages{stage:peak}': ['count>0'],
    'page_latency{stage:after}': ['p(50)<=1000'],
  });
});

it.each(['spike', 'rate-limit', 'soak'])('never reserves more VUs for %s than the memory holds', async (name) => {
  const executors = Object.values<any>((await startScript({ SCENARIO: name })).script.options.scenarios).map((each) => {
    const {
      startTime = '0',
      duration = each.stages?.[0].duration ?? '120000',
      gracefulStop = '30000',
      maxVUs = 1,
    } = each;
    const fromMs = parseInt(startTime);
    return { fromMs, untilMs: fromMs + parseInt(duration) + parseInt(gracefulStop), maxVUs };
  });
  for (const { fromMs: atMs } of executors) {
    const holding = executors.filter(({ fromMs, untilMs }) => fromMs <= atMs && atMs <= untilMs);
    expect(holding.reduce((sum, { maxVUs }) => sum + maxVUs, 0)).toBeLessThanOrEqual(180);
  }
});

it('injects the fault, records the fares and the breaker, and heals in its teardown', async () => {
  const { script, sandbox, samples, urls } = await startScript({
    SCENARIO: 'breaker-opens',
    EVENT: '0',
    PORT_OFFSET: '7',
  });
  await script.setup();
  script.visit();
  await script.act();
  script.visit();
  await script.watch();
  expect(samples['fares_stale']).toEqual([false, false, false, true, true, true]);
  expect(samples['breaker_open']).toEqual([[true, { stage: 'calm' }]]);
  expect([[...urls], sandbox.isHealed]).toEqual([['http://127.0.0.1:8776/?format=json'], false]);
  await script.teardown();
  expect(sandbox.isHealed).toBe(true);
});

it('switches the protection off, aborts at a refused event, and heals after a failed setup', async () => {
  const { script, sandbox, abort } = await startScript({ SCENARIO: 'breaker-opens', EVENT: '0', PROTECTION: 'off' });
  await script.setup();
  expect(sandbox.isProtected).toBe(false);
  sandbox.refuses = (command) => /POST faults|readings/.test(command);
  await script.act();
  expect(abort).toHaveBeenCalledWith('The fault failed: The console says no');
  await expect(script.setup()).rejects.toThrow('The console says no');
  expect(sandbox.isHealed).toBe(true);
});

it('refuses a gateway elsewhere before it starts', async () => {
  await expect(startScript({ GATEWAY_URL: 'http://localhost.invalid:80' })).rejects.toThrow('must be on this machine');
});

it("imports only k6's modules and files that k6 can find, in the folders that Compose mounts", () => {
  const files = new Set([join(K6, 'main.ts')]);
  for (const file of files) {
    for (const [, target = ''] of readFileSync(file, 'utf8').matchAll(/^import (?!type )[^;]*?'([^']+)';/gm)) {
      expect(target).toMatch(/^k6(\/\w+)?$|^\.\.?\/.+\.ts$/);
      if (target.startsWith('.')) files.add(resolve(dirname(file), target));
    }
  }
  const folders = new Set([...files].map((file) => dirname(file)));
  const mounted = ['k6', 'k6/lib', 'libs/showcase/flights/src/page', 'libs/workshop/load/src/shared'];
  expect(folders).toEqual(new Set(mounted.map((folder) => join(ROOT, folder))));
});
