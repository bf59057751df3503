// How long a saved config file takes to change the running sandbox, beside a refresh that is asked for by hand.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { eventually, TestSandbox } from '#libs/testing';
import { median, printTable, printTarget } from './measure/report.js';

const ROUNDS = 8;
/** Lets the events of one round pass before the next. Its uneven length spreads the saves over the watcher's period. */
const restMs = (round: number): number => 1000 + 31 * round;
const APPS = [
  'registry',
  'trace-store',
  'cost-service',
  'cost-service-2',
  'connection-service',
  'frontend',
  'gateway',
] as const;

interface Change {
  readonly what: string;
  readonly file: string;
  addition(name: string): string;
  /** What is done after saving, if anything. */
  nudge?(): Promise<unknown>;
  /** Each of these must show the name. */
  readonly urls: readonly string[];
}

async function timesMs(sandbox: TestSandbox, change: Change, series: number): Promise<number[]> {
  const file = join(sandbox.config, change.file);
  const original = readFileSync(file, 'utf8');
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await delay(restMs(round));
    const name = `probe${series}x${round}`;
    const savedMs = performance.now();
    writeFileSync(file, `${original}\n---\n${change.addition(name)}\n`);
    await change.nudge?.();
    for (const url of change.urls) {
      await eventually(async () => {
        if (!(await (await fetch(url)).text()).includes(name)) throw new Error(`${url} does not show ${name}`);
      });
    }
    times.push(performance.now() - savedMs);
  }
  writeFileSync(file, original);
  return times;
}

function changesIn(sandbox: TestSandbox): Change[] {
  const gateway = `${sandbox.url('gateway')}/actuator`;
  const route = {
    file: 'gateway.yml',
    addition: (name: string) => `zuul.routes.${name}: /${name}/**`,
    urls: [`${gateway}/routes`],
  };
  return [
    {
      what: 'a route, saved and refreshed by hand',
      ...route,
      nudge: () => fetch(`${gateway}/refresh`, { method: 'POST' }),
    },
    { what: 'a route, only saved', ...route },
    {
      what: `a log level on ${APPS.length} instances, only saved`,
      file: 'application.yml',
      addition: (name) => `logging.level.${name}: DEBUG`,
      urls: APPS.map((app) => `${sandbox.url(app)}/actuator/loggers`),
    },
  ];
}

export async function run(): Promise<void> {
  const sandbox = await TestSandbox.create();
  try {
    await sandbox.up();
    const results: { what: string; times: number[] }[] = [];
    for (const [series, change] of changesIn(sandbox).entries()) {
      results.push({ what: change.what, times: await timesMs(sandbox, change, series) });
    }
    const byHandMs = median(results[0]?.times ?? []);
    printTable(
      results.map(({ what, times }) => ({
        change: what,
        'median, ms': median(times),
        'slowest, ms': Math.max(...times),
        'times by hand': median(times) / byHandMs,
      })),
    );
    printTarget('slowest change, ms', Math.max(...results.flatMap(({ times }) => times)), { atMost: 2000 });
  } finally {
    await sandbox.remove();
  }
}
