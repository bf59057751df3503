// How long a warm `tarmac up` takes beside one bare Nest process, how much memory the idle sandbox holds, and what
// one flight page costs each app.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { TestSandbox, withDescendants } from '#libs/testing';
import { cpuMs, pssMb } from './measure/process-usage.js';
import { median, printTable, printTarget, sum } from './measure/report.js';
import { cpuPerPage, warmUpPages } from './sandbox/page-cost.js';
import { processesOf } from './sandbox/processes.js';

const ROUNDS = 3;
const BARE_STARTS_PER_ROUND = 3;
const IDLE_MS = 5000;

interface Start {
  readonly wallMs: number;
  readonly cpuMs: number;
}

async function startBare(): Promise<Start> {
  const beganMs = performance.now();
  const program = fileURLToPath(new URL('sandbox/bare-nest.js', import.meta.url));
  const bare = spawn(process.execPath, [program], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(bare, 'exit');
  await Promise.race([once(bare.stdout, 'data'), exited]);
  try {
    return { wallMs: performance.now() - beganMs, cpuMs: cpuMs(bare.pid ?? 0) };
  } finally {
    bare.kill();
    await exited;
  }
}

async function startSandbox(sandbox: TestSandbox): Promise<Start> {
  const beganMs = performance.now();
  const { pid } = await sandbox.up();
  return { wallMs: performance.now() - beganMs, cpuMs: sum(withDescendants(pid).map(cpuMs)) };
}

const summary = (what: string, starts: readonly Start[]): Record<string, string | number> => ({
  start: what,
  'median, ms': median(starts.map(({ wallMs }) => wallMs)),
  'slowest, ms': Math.max(...starts.map(({ wallMs }) => wallMs)),
  'CPU, ms': median(starts.map((start) => start.cpuMs)),
});

export async function run(): Promise<void> {
  const sandbox = await TestSandbox.create();
  try {
    const first = await startSandbox(sandbox);
    const bare: Start[] = [];
    const warm: Start[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      await sandbox.tarmac('down');
      for (let count = 0; count < BARE_STARTS_PER_ROUND; count++) bare.push(await startBare());
      warm.push(await startSandbox(sandbox));
    }
    await delay(IDLE_MS);
    const memory = new Map([...(await processesOf(sandbox))].map(([app, pids]) => [app, sum(pids.map(pssMb))]));
    await warmUpPages(sandbox);
    const pageMs = await cpuPerPage(sandbox);
    for (const column of [memory, pageMs]) column.set('all', sum([...column.values()]));

    printTable([summary('bare Nest', bare), summary('warm up', warm), summary('up on an empty folder', [first])]);
    printTable([...memory].map(([app, mb]) => ({ app, 'idle PSS, MB': mb, 'CPU ms per page': pageMs.get(app) ?? 0 })));
    const ratio = median(warm.map(({ wallMs }) => wallMs)) / median(bare.map(({ wallMs }) => wallMs));
    printTarget('warm up, in bare Nest starts', ratio, { atMost: 6 });
    printTarget('idle sandbox, summed PSS in MB', memory.get('all') ?? NaN, { atMost: 600 });
  } finally {
    await sandbox.remove();
  }
}
