import { Cancellation, ManualClock, sleep } from '#libs/core';
import { type ExperimentProgress, runExperiment } from '../src/experiments/experiment.js';
import { parseVary, variantsOf } from '../src/experiments/variants.js';
import type { Scenario } from '../src/shared/scenario.js';
import { pageAnswer, pageBody } from './fake-sandbox.js';

const WINDOW_MS = 10_000;
const ADDRESS = '127.0.0.1:8080';

/** One app in memory, `shop`. A call takes 200 ms behind a bulkhead of `places`, and gets a fallback if that is full. */
export class ModelSandbox {
  readonly clock = new ManualClock();
  readonly interrupt = new Cancellation();
  readonly settings = new Map<string, string>();
  readonly progress: ExperimentProgress[] = [];
  readonly calls: { atMs: number; isRejected: boolean; places: number }[] = [];
  limiterEndMs = 0;
  resilience4j: { circuitbreaker: string } | undefined;
  resets = 0;
  private active = 0;

  private get places(): number {
    return Number(this.settings.get('places') ?? 4);
  }

  async run(scenario: Scenario, { vary = '', findsLimit = false, compare = false } = {}) {
    const { clock, call, send, interrupt } = this;
    const variants = variantsOf(scenario, { compare, vary: vary ? parseVary(vary) : undefined });
    const onProgress = (progress: ExperimentProgress) => void this.progress.push(progress);
    let isOver = false;
    const running = runExperiment({ scenario, variants, findsLimit }, { clock, call, send, interrupt, onProgress });
    running.finally(() => (isOver = true)).catch(() => {});
    while (!isOver) await clock.advanceAsyncMs(1000);
    return running;
  }

  private readonly send = async () => {
    const { places } = this;
    const isRejected = this.active >= places;
    this.calls.push({ atMs: this.clock.nowMs(), isRejected, places });
    if (isRejected) return pageAnswer(200, pageBody('stale'));
    this.active++;
    await sleep(this.clock, 200);
    this.active--;
    return pageAnswer(200, pageBody('live'));
  };

  private readonly call = async (method: string, path: string, body?: any): Promise<any> => {
    if (path === 'load/readings') return { breakers: [], faults: [] };
    if (path === 'load/strain') return this.strain();
    if (path === 'clients/shop/reset') this.resets++;
    if (path === 'vitals') return { instances: [] };
    if (path === 'faults') return { targets: [{ service: 'shop', address: ADDRESS, reachable: true }] };
    if (method === 'GET') {
      return { overrides: [...this.settings.keys()].map((key) => ({ address: ADDRESS, key, isRead: key !== 'typo' })) };
    }
    if (body?.settings.places === 'many') throw new Error('places is "many", but must be a number');
    for (const [key, value] of Object.entries(body?.settings ?? {})) {
      if (value === null) this.settings.delete(key);
      else this.settings.set(key, String(value));
    }
    return { problems: [] };
  };

  private strain() {
    const nowMs = this.clock.nowMs();
    const recent = this.calls.filter(({ atMs }) => nowMs - atMs < WINDOW_MS);
    const rejected = recent.filter(({ isRejected }) => isRejected).length;
    const counts = { calls: recent.length, errors: rejected, rejected, timeouts: 0, timeoutMs: 1000 };
    const bulkhead = { kind: 'thread-pool', name: 'stock', size: this.places };
    return {
      breakers: [{ service: 'shop', name: 'Stock#find()', ...counts, bulkhead, resilience4j: this.resilience4j }],
      shed: 0,
      limited: 0,
      limiterWindowMs: Math.max(0, this.limiterEndMs - nowMs),
      machine: { cores: 2, busyMs: 0, totalMs: 2 * nowMs },
    };
  }
}
