// What ten times the flights and fares cost: the seed, a restart, a page, and memory.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { httpRequest } from '#libs/core';
import { TestSandbox, withDescendants } from '#libs/testing';
import { cpuMs, pssMb } from './measure/process-usage.js';
import { median, printTable, printTarget, sum } from './measure/report.js';

const SMALL = 10_000;
const LARGE = 100_000;
const PAGE_SIZE = 20;
const WARM_UP_PAGES = 200;
const PAGES = 400;
/** By then an app has given back what it needed only to start. */
const SETTLE_MS = 4000;

/** A slow page is to be measured, and not replaced by a fallback. */
const NO_TIMEOUTS = 'hystrix.command.default.execution.timeout.enabled=false\nribbon.ReadTimeout=0\n';

type Figures = Record<string, number>;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const beganMs = performance.now();
  await work();
  return performance.now() - beganMs;
}

async function get(url: string): Promise<void> {
  const { status, headers } = await httpRequest(url, { headers: { accept: 'application/json' }, timeoutMs: 30_000 });
  if (status !== 200 || headers['x-degraded'] === 'true') throw new Error(`${url} gave ${status}, or a fallback`);
}

/** One page at a time. The CPU is that of `pids`. */
async function pages(name: string, urlOf: (turn: number) => string, pids: readonly number[]): Promise<Figures> {
  for (let turn = 0; turn < WARM_UP_PAGES; turn++) await get(urlOf(turn));
  const usedMs = (): number => sum(pids.map(cpuMs));
  const beforeMs = usedMs();
  const times: number[] = [];
  for (let turn = 0; turn < PAGES; turn++) times.push(await timed(() => get(urlOf(turn))));
  const cpu = pids.length === 0 ? {} : { [`${name}, CPU ms`]: (usedMs() - beforeMs) / PAGES };
  return { [`${name}, ms`]: median(times), ...cpu };
}

async function measure(count: number): Promise<Figures> {
  const sandbox = await TestSandbox.create();
  const pidsOf = async (...apps: string[]): Promise<number[]> =>
    (await sandbox.status()).flatMap(({ app, pid }) => (apps.includes(app) && pid !== null ? pid : []));
  const memoryMb = async (app: string): Promise<number> => sum((await pidsOf(app)).flatMap(withDescendants).map(pssMb));
  const seed = (): Promise<string> => sandbox.tarmac('seed', '--flights', String(count));
  try {
    writeFileSync(join(sandbox.config, 'application-default.properties'), NO_TIMEOUTS);
    await sandbox.up();
    await delay(SETTLE_MS);
    const emptyMb = await memoryMb('connection-service');
    const figures: Figures = { 'seed, ms': await timed(seed), 'seed again, ms': await timed(seed) };
    await sandbox.tarmac('stop', 'connection-service');
    figures['restart of the timetable, ms'] = await timed(() => sandbox.tarmac('start', 'connection-service'));
    await delay(SETTLE_MS);
    figures['timetable above its empty self, PSS MB'] = (await memoryMb('connection-service')) - emptyMb;
    figures['PostgreSQL, PSS MB'] = await memoryMb('postgres');

    const anyPage = (turn: number): number => (turn * 7919) % (count / PAGE_SIZE);
    const flights = `${sandbox.url('connection-service')}/direct-flight-connections`;
    const fares = `${sandbox.url('cost-service')}/direct-flight-costs`;
    const timetable = await pidsOf('connection-service');
    const sorted = (turn: number): string => `${flights}?page=${anyPage(turn)}&sort=arrivalAirport,desc`;
    const onThePath = await pidsOf('gateway', 'frontend', 'connection-service', 'cost-service');
    return {
      ...figures,
      ...(await pages('any page of flights', (turn) => `${flights}?page=${anyPage(turn)}`, timetable)),
      'first page in a new order, ms': await timed(() => get(sorted(0))),
      ...(await pages('any sorted page of flights', sorted, timetable)),
      ...(await pages('first page of fares by cost', () => `${fares}?sort=cost`, [])),
      ...(await pages('any page of fares', (turn) => `${fares}?page=${anyPage(turn)}`, [])),
      ...(await pages('any page with fares', (turn) => `${sandbox.url('gateway')}/?page=${anyPage(turn)}`, onThePath)),
    };
  } finally {
    await sandbox.remove();
  }
}

export async function run(): Promise<void> {
  const small = await measure(SMALL);
  const large = await measure(LARGE);
  const growth = (name: string): number => (large[name] ?? NaN) / (small[name] ?? NaN);
  printTable(
    Object.entries(small).map(([name, value]) => ({
      figure: name,
      [SMALL.toLocaleString('en')]: value,
      [LARGE.toLocaleString('en')]: large[name] ?? NaN,
      ratio: growth(name),
    })),
  );
  // What handles every row may grow as the rows do. What handles 20 of them should hardly grow.
  for (const name of ['seed, ms', 'restart of the timetable, ms', 'timetable above its empty self, PSS MB']) {
    printTarget(`growth of ${name}`, growth(name), { atMost: LARGE / SMALL });
  }
  for (const name of ['any page of flights, CPU ms', 'any sorted page of flights, CPU ms', 'any page with fares, ms']) {
    printTarget(`growth of ${name}`, growth(name), { atMost: 1.5 });
  }
}
