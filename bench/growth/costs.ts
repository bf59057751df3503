import { type AppProcess, eventually, startApp } from '#libs/testing';
import type { Settings } from '../measure/java.js';
import { cpuMs } from '../measure/process-usage.js';
import { repeat } from '../measure/repeat.js';

/** Figures by name. `needs` is how many times larger the job itself gets with ten times the data. */
export type Costs = Record<string, { readonly needs: 1 | 10; readonly value: number }>;

/** An app that `heapMb` can ask. */
export const startMeasured = (app: string, settings: Settings): Promise<AppProcess> =>
  startApp(app, settings, {
    env: { ...process.env, NODE_OPTIONS: `--import=${import.meta.resolve('./report-heap.js')}` },
  });

/** What the app holds on to. Resident memory would mostly show when its garbage was last collected. */
export async function heapMb(app: AppProcess): Promise<number> {
  const seen = app.output().length;
  process.kill(app.pid, 'SIGUSR2');
  return eventually(() => {
    const bytes = /Live heap: (\d+) bytes/.exec(app.output().slice(seen))?.[1];
    if (bytes === undefined) throw new Error(`The app did not report its heap:\n${app.output()}`);
    return Number(bytes) / 2 ** 20;
  });
}

/** The app's CPU time for one piece of work, after as many again to warm it up. */
export async function cpuMicrosEach(app: AppProcess, count: number, work: () => Promise<void>): Promise<number> {
  await repeat(count, work);
  const beforeMs = cpuMs(app.pid);
  await repeat(count, work);
  return ((cpuMs(app.pid) - beforeMs) * 1000) / count;
}
