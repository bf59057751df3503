// Kills, freezes and restarts every process and fills the disk under traffic, in an order that SEED decides. See docs/robustness.md.
import { Drill, type StepReport, TIMEOUTS_MS } from './stress/drill.js';
import { numberFromEnv } from './stress/numbers.js';
import { describeStep, longPlan } from './stress/plan.js';
import { Rig } from './stress/rig.js';
import { Traffic } from './stress/traffic.js';
import { printStep, printVerdict } from './stress/verdict.js';

/** A freeze outlasts the lease of 10 s, so the registry evicts whoever is frozen. */
const OPTIONS = { freezeMs: 12_000, sleepMs: 60_000, staggerMs: 1500, timeoutsMs: TIMEOUTS_MS, healLimitMs: 120_000 };

export async function run(): Promise<void> {
  const seed = numberFromEnv('SEED', 1);
  const only = process.env['STEPS']?.split(',') ?? [''];
  console.log(`Seed ${seed}`);
  const rig = await Rig.start();
  const traffic = new Traffic(rig.sandbox.url('gateway'), {
    pagesPerSecond: 4,
    writesPerSecond: 3,
    patienceMs: 105_000,
  });
  try {
    const drill = new Drill(rig, traffic, OPTIONS);
    await drill.untilHealed();
    const reports: StepReport[] = [];
    for (const step of longPlan(await rig.processes(), seed)) {
      if (!only.some((start) => describeStep(step).startsWith(start))) continue;
      const report = await drill.run(step);
      printStep(report);
      reports.push(report);
    }
    await printVerdict(drill, traffic, reports);
  } finally {
    await traffic.stop();
    await rig.remove();
  }
}
