// Whether memory, sockets and timers stay flat while faults come and go, for MINUTES. See docs/robustness.md.
import { printTable, printTarget } from './measure/report.js';
import { Drill, type StepReport, TIMEOUTS_MS } from './stress/drill.js';
import { ALLOWED_GROWTH, type Growth, growthOf } from './stress/growth.js';
import { numberFromEnv } from './stress/numbers.js';
import { shuffler } from './stress/plan.js';
import { labelOf, Rig } from './stress/rig.js';
import { type SoakFault, soakFaults } from './stress/soak-faults.js';
import { Traffic } from './stress/traffic.js';
import { printStep, printVerdict } from './stress/verdict.js';
import { type Vitals, VitalsReader } from './stress/vitals.js';

const READINGS = 20;
const OPTIONS = { freezeMs: 5000, sleepMs: 0, staggerMs: 0, timeoutsMs: TIMEOUTS_MS, healLimitMs: 120_000 };
/** The trace store grows by design until it is full. This one is full within the first quarter. */
const SETTINGS = { 'zipkin.storage.mem.max-megabytes': 4 };
const MEASURES = {
  heapMb: 'heap, MB',
  pssMb: 'PSS, MB',
  lastingPssMb: 'lasting PSS, MB',
  sockets: 'sockets',
  timers: 'timers',
} as const;

type History = Map<string, Vitals[]>;

function* endlessly(faults: readonly SoakFault[], seed: number): Generator<SoakFault, never> {
  const shuffle = shuffler(seed);
  for (;;) yield* shuffle(faults);
}

function printGrowth(history: History): void {
  const measures = Object.keys(MEASURES) as (keyof Vitals)[];
  const series = (readings: Vitals[], measure: keyof Vitals): number[] => readings.flatMap((one) => one[measure] ?? []);
  const rounded = (value: number): number => Number(value.toFixed(1));
  const cell = ({ early, late }: Growth): string =>
    Number.isFinite(late) ? `${rounded(early)} to ${rounded(late)}` : '';
  for (const measure of measures) {
    console.log(`Every reading of ${MEASURES[measure]}`);
    for (const [name, readings] of history)
      console.log(`  ${name}: ${series(readings, measure).map(rounded).join(' ')}`);
  }
  console.log();
  printTable(
    [...history].map(([name, readings]) => ({
      process: name,
      ...Object.fromEntries(measures.map((each) => [MEASURES[each], cell(growthOf(series(readings, each)))])),
    })),
  );
  for (const measure of measures) {
    const atMost = ALLOWED_GROWTH[measure];
    if (atMost === undefined) continue;
    const growths = [...history.values()].map((readings) => growthOf(series(readings, measure)));
    const most = Math.max(...growths.map(({ early, late }) => late - early).filter(Number.isFinite));
    printTarget(`most growth in ${MEASURES[measure]}`, most, { atMost });
  }
}

async function soak(rig: Rig, traffic: Traffic, reader: VitalsReader): Promise<void> {
  const drill = new Drill(rig, traffic, OPTIONS);
  await drill.untilHealed();
  const faults = endlessly(soakFaults(rig, drill, await rig.processes()), numberFromEnv('SEED', 1));
  const [beganMs, durationMs] = [performance.now(), numberFromEnv('MINUTES', 20) * 60_000];
  const history: History = new Map();
  const reports: StepReport[] = [];
  for (let reading = 1; reading <= READINGS; reading++) {
    while (performance.now() < beganMs + (durationMs * reading) / READINGS) {
      const report = await faults.next().value();
      printStep(report);
      reports.push(report);
    }
    for (const row of await rig.processes()) {
      history.set(labelOf(row), [...(history.get(labelOf(row)) ?? []), await reader.read(row)]);
    }
    console.log(`Reading ${reading} of ${READINGS}, after ${((performance.now() - beganMs) / 60_000).toFixed(1)} min`);
  }
  await printVerdict(drill, traffic, reports);
  printGrowth(history);
}

export async function run(): Promise<void> {
  const reader = new VitalsReader();
  try {
    const rig = await reader.probing(() => Rig.start(SETTINGS));
    const rates = { pagesPerSecond: 5, writesPerSecond: 0.5, patienceMs: 45_000 };
    const traffic = new Traffic(rig.sandbox.url('gateway'), rates);
    await soak(rig, traffic, reader).finally(() => traffic.stop().then(() => rig.remove()));
  } finally {
    reader.remove();
  }
}
