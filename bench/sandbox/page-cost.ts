import { httpRequest } from '#libs/core';
import type { TestSandbox } from '#libs/testing';
import { cpuMs } from '../measure/process-usage.js';
import { repeat } from '../measure/repeat.js';
import { processesOf } from './processes.js';

const READERS = 4;
/** V8 goes on optimising for about this many. */
const WARM_UP_PAGES = 3000;
const PAGES = 2000;

/** A page made of fallbacks is cheaper than a live one, and so is no measurement. */
async function readPage(sandbox: TestSandbox): Promise<void> {
  const { status, headers } = await httpRequest(sandbox.url('gateway'), { timeoutMs: 30_000 });
  if (status !== 200 || headers['x-degraded'] !== 'false') throw new Error(`A page was not live (${status}).`);
}

export const warmUpPages = (sandbox: TestSandbox): Promise<unknown> =>
  repeat(WARM_UP_PAGES, () => readPage(sandbox), READERS);

/** The CPU time, in ms, that each app spends on one flight page through the gateway, with every trace sampled. */
export async function cpuPerPage(sandbox: TestSandbox, pages: number = PAGES): Promise<Map<string, number>> {
  const processes = await processesOf(sandbox);
  const before = new Map([...processes.values()].flat().map((pid) => [pid, cpuMs(pid)]));
  await repeat(pages, () => readPage(sandbox), READERS);
  const usedMs = (pids: number[]): number => pids.reduce((sum, pid) => sum + cpuMs(pid) - (before.get(pid) ?? 0), 0);
  return new Map([...(await processesOf(sandbox))].map(([app, pids]) => [app, usedMs(pids) / pages]));
}
