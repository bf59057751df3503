// How far Turbine lags behind 200 instances of 20 commands each, on one core and with a stalled listener attached.
import { execFileSync } from 'node:child_process';
import { get, type ServerResponse } from 'node:http';
import { availableParallelism } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { createParser } from 'eventsource-parser';
import { Breakers } from '#libs/breaker';
import { Histogram, ManualClock } from '#libs/core';
import { eventually, serve, startApp } from '#libs/testing';
import { cpuMs, rssMb } from './measure/process-usage.js';
import { printTable, printTarget } from './measure/report.js';

const INSTANCES = 200;
const COMMANDS = 20;
const REPORT_EVERY_MS = 500;
const WARM_UP_MS = 5000;
const MEASURE_MS = 20_000;

/** The events of real commands that have seen a wide spread of latencies, each as JSON without its closing brace. */
async function sampleEvents(): Promise<string[]> {
  const clock = new ManualClock();
  const breakers = new Breakers({ clock });
  for (let index = 0; index < COMMANDS; index++) {
    const command = breakers.command(`Service#method${index}(String)`, { isolationStrategy: 'SEMAPHORE' });
    for (let call = 0; call < 100; call++) await command.run(() => clock.advanceMs(1.05 ** call));
  }
  return breakers.snapshot().map((event) => JSON.stringify({ ...event, currentTime: undefined }).slice(0, -1));
}

/** Each instance numbers its reports under its own key. Turbine sums maps per key, so the numbers come through. */
function report(response: ServerResponse, instance: string, events: string[], sentAtMs: number[]): void {
  const timer = setInterval(() => {
    const number = sentAtMs.push(performance.now());
    const tail = `,"currentTime":${Date.now()},"report":{"${instance}":${number}}}\n\n`;
    response.write(events.map((event) => `data: ${event}${tail}`).join(''));
  }, REPORT_EVERY_MS);
  response.on('close', () => clearInterval(timer));
}

export async function run(): Promise<void> {
  const events = await sampleEvents();
  const sentAtMs = new Map(Array.from({ length: INSTANCES }, (_, index) => [String(index), [] as number[]]));
  const feeder = await serve((request, response) => {
    const instance = request.url?.slice(1) ?? '';
    // Real instances do not report in step.
    const offsetMs = (Number(instance) / INSTANCES) * REPORT_EVERY_MS;
    setTimeout(() => report(response, instance, events, sentAtMs.get(instance) ?? []), offsetMs);
  });
  const urls = [...sentAtMs.keys()].map((instance) => `${feeder.url}/${instance}`);
  const app = await startApp('console', { 'turbine.ConfigPropertyBasedDiscovery.default.instances': urls.join() });
  try {
    execFileSync('taskset', [
      '--all-tasks',
      '--cpu-list',
      '--pid',
      String(availableParallelism() - 1),
      String(app.pid),
    ]);

    let lags = new Histogram();
    const seen = new Map<string, number>();
    const parser = createParser({
      onEvent({ data }) {
        const { name, report: numbers = {} } = JSON.parse(data) as { name: string; report?: Record<string, number> };
        for (const [instance, number] of Object.entries(numbers)) {
          const key = `${name} ${instance}`;
          // A report that a later one replaced is late until that one shows.
          const newlyShown = sentAtMs.get(instance)?.slice(seen.get(key) ?? 0, number) ?? [];
          for (const atMs of newlyShown) lags.record(performance.now() - atMs);
          seen.set(key, number);
        }
      },
    });
    const stream = `${app.url}/turbine.stream`;
    get(stream, (response) => response.setEncoding('utf8').on('data', (text: string) => parser.feed(text))).on(
      'error',
      () => {},
    );
    get(stream, (response) => response.pause()).on('error', () => {});

    await eventually(() => {
      if (seen.size < INSTANCES * COMMANDS) throw new Error(`Only ${seen.size} commands came through`);
    });
    await delay(WARM_UP_MS);
    lags = new Histogram();
    const cpuBeforeMs = cpuMs(app.pid);
    await delay(MEASURE_MS);
    // What has not shown by now counts too, or a Turbine that had stopped would have no lag at all.
    const unshownMs = [...seen].map(([key, number]) => {
      const atMs = sentAtMs.get(key.split(' ')[1] ?? '')?.[number];
      return atMs === undefined ? 0 : performance.now() - atMs;
    });
    const worstMs = Math.max(lags.percentile(100), ...unshownMs);

    const perSecond = (INSTANCES * COMMANDS * 1000) / REPORT_EVERY_MS;
    console.log(`${perSecond} events a second of ${events[0]?.length} bytes each, for ${MEASURE_MS / 1000} s\n`);
    printTable([
      {
        'median lag, ms': lags.percentile(50),
        'p99 lag, ms': lags.percentile(99),
        'worst lag, ms': worstMs,
        'CPU, % of the core': ((cpuMs(app.pid) - cpuBeforeMs) / MEASURE_MS) * 100,
        'RSS, MB': rssMb(app.pid),
      },
    ]);
    printTarget('worst lag in ms', worstMs, { atMost: 1000 });
  } finally {
    await app.stop();
    await feeder.close();
  }
}
