// `docker compose up` on the engine at hand, beside that of another checkout: `BASELINE=../old npm run bench -- compose`.
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort, ROOT } from '#libs/testing';
import { median, printTable, printTarget, sum } from './measure/report.js';

const ROUNDS = 3;
const IDLE_MS = 30_000;
const PUBLISHED = ['GATEWAY', 'CONSOLE', 'ZIPKIN', 'REGISTRY', 'CONFIG', 'CONNECTION', 'COST', 'POSTGRES', 'MONGO'];
const MB_PER_UNIT: Record<string, number> = { KiB: 1 / 1024, MiB: 1, GiB: 1024 };

type Compose = (...args: string[]) => Promise<string>;
type Round = Record<'up, s' | 'idle, MB' | 'down, s', number>;

async function projectIn(cwd: string, name: string): Promise<Compose> {
  const env: NodeJS.ProcessEnv = { ...process.env, COMPOSE_PROJECT_NAME: `bench-${process.pid}-${name}` };
  for (const port of PUBLISHED) env[`${port}_PORT`] = String(await freePort());
  return async (...args) => (await promisify(execFile)('docker', ['compose', ...args], { cwd, env })).stdout;
}

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const beganMs = performance.now();
  await work();
  return (performance.now() - beganMs) / 1000;
}

async function takeRound(compose: Compose): Promise<Round> {
  const up = await secondsOf(() => compose('up', '--detach', '--wait'));
  await delay(IDLE_MS);
  const usage = await compose('stats', '--no-stream', '--format', '{{.MemUsage}}');
  const sizes = [...usage.matchAll(/^([\d.]+)(\w+) /gm)];
  const idle = sum(sizes.map(([, size, unit = '']) => Number(size) * (MB_PER_UNIT[unit] ?? NaN)));
  return { 'up, s': up, 'idle, MB': idle, 'down, s': await secondsOf(() => compose('down')) };
}

export async function run(): Promise<void> {
  const baseline = process.env['BASELINE'];
  if (!baseline) throw new Error('BASELINE must name another checkout.');
  const projects = [await projectIn(ROOT, 'own'), await projectIn(resolve(baseline), 'baseline')];
  const rounds = projects.map((): Round[] => []);
  try {
    for (const compose of projects) await compose('build', '--quiet');
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, compose] of projects.entries()) rounds[index]?.push(await takeRound(compose));
    }
  } finally {
    for (const compose of projects) await compose('down', '--volumes', '--rmi', 'local');
  }
  const rows = (['up, s', 'idle, MB', 'down, s'] as const).map((measure) => {
    const [own = NaN, other = NaN] = rounds.map((side) => median(side.map((round) => round[measure])));
    return { measure, 'this checkout': own, baseline: other, ratio: own / other };
  });
  printTable(rows);
  printTarget('idle MB, at most', Math.max(...(rounds[0] ?? []).map((round) => round['idle, MB'])), { atMost: 1100 });
}
